import { ThalwegError } from '@thalweg/core';
import {
  requireFinite,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { mapItems, requireNumbers, requireObject, requireText } from './check.js';
import type { Figure } from './figure.js';
import { countNote, drawDocument } from './frame.js';
import { drawLegend } from './legend.js';
import { element } from './markup.js';
import { seriesStyle } from './palette.js';
import { notFiniteNote } from './points.js';
import { type Camera, drawScene, type Projected, project, reachOf } from './scene-marks.js';
import { textElement } from './text.js';

/** Points in space, drawn as dots or as a path. */
export interface SceneSeries {
  /** Series of one label have one colour in all the scenes. An empty label keeps it out of the legend. */
  readonly label: string;
  /** x, y and z of each point in turn. */
  readonly points: ArrayLike<number>;
  /** A `path` joins the points in order, and NaN breaks it. Default `dots`. */
  readonly mark?: 'dots' | 'path';
}

/** One panel of a {@link scenePlot}. */
export interface Scene {
  /** Written under it. */
  readonly label: string;
  readonly series: readonly SceneSeries[];
}

/** The options of {@link scenePlot}. */
export interface ScenePlotOptions {
  title: string;
  scenes: readonly Scene[];
  /** Default 4, or all the scenes if they are fewer. */
  perRow?: number;
  /** The axis that points up the page. Default `z`. */
  up?: 'y' | 'z';
  /** The turn about that axis, in degrees. Default 35. */
  azimuth?: number;
  /** How far above the horizon the eye is, in degrees. Default 20. */
  elevation?: number;
}

const NAME = 'scenePlot';
const [WIDTH, MARGIN, TOP, CAPTION] = [520, 12, 32, 16];
const [MOST_SCENES, MOST_DOTS] = [100, 12_000];

function checkedSeries(series: SceneSeries, name: string): Required<SceneSeries> {
  requireObject(NAME, name, series);
  const { label, points, mark = 'dots', ...rest } = series;
  requireNoOtherOptions(`${NAME}, ${name}`, rest);
  requireText(NAME, { [`${name}.label`]: label });
  requireOneOf(['dots', 'path'])(NAME, { [`${name}.mark`]: mark });
  requireNumbers(NAME, `${name}.points`, points);
  if (points.length % 3 === 0) return { label, points, mark };
  throw new ThalwegError(`${NAME}: ${name}.points needs three numbers a point, got ${points.length} in all.`);
}

function checkedScene(scene: Scene, name: string): { label: string; series: Required<SceneSeries>[] } {
  requireObject(NAME, name, scene);
  const { label, series, ...rest } = scene;
  requireNoOtherOptions(`${NAME}, ${name}`, rest);
  requireText(NAME, { [`${name}.label`]: label });
  return { label, series: mapItems(NAME, `${name}.series`, series, checkedSeries) };
}

/** At most `most` of the dots, evenly through their order. */
function thinned(series: Projected, most: number): Projected {
  if (series.isPath) return series;
  const finite = series.points.filter(Boolean);
  const length = Math.min(most, finite.length);
  const points = Array.from({ length }, (_, i) => finite[Math.floor((i * finite.length) / length)]);
  return { ...series, points };
}

/** Points and paths in space, as a grid of orthographic views at one scale. What is nearer is larger and darker. */
export function scenePlot(options: ScenePlotOptions): Figure {
  requireObject(NAME, 'options', options);
  const { title, scenes: given, perRow: asked, up = 'z', azimuth = 35, elevation = 20, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireText(NAME, { title });
  requireOneOf(['y', 'z'])(NAME, { up });
  requireFinite(NAME, { azimuth, elevation });
  if (given?.length > MOST_SCENES)
    throw new ThalwegError(`${NAME}: scenes can be at most ${MOST_SCENES}, got ${given.length}. Show fewer.`);
  const scenes = mapItems(NAME, 'scenes', given, checkedScene);
  const perRow = asked ?? Math.max(1, Math.min(4, scenes.length));
  requirePositiveCount(NAME, { perRow });

  const all = scenes.flatMap(({ series }) => series);
  const labels = [...new Set(all.map(({ label }) => label))];
  const colourOf = (label: string): string => seriesStyle(labels.indexOf(label)).colour;
  const camera: Camera = { up, azimuth, elevation };
  const whole = scenes.map(({ series }) => project(series, camera, colourOf));
  const shown = whole.map((scene) => scene.map((one) => thinned(one, Math.ceil(MOST_DOTS / all.length))));
  const [total, finite, drawn] = [
    all.reduce((sum, { points }) => sum + points.length / 3, 0),
    ...[whole, shown].map((some) =>
      some.flat().reduce((sum, one) => sum + one.points.filter(Boolean).length, 0),
    ),
  ];

  const legend = drawLegend(
    labels.map((label) => ({ label, swatch: element('circle', { cx: 12, r: 4, fill: colourOf(label) }) })),
    WIDTH - 2 * MARGIN,
  );
  const side = (WIDTH - 2 * MARGIN) / perRow;
  const pitch = side + (scenes.some(({ label }) => label !== '') ? CAPTION : 0);
  const reach = reachOf(whole.flat());
  const placed = (x: number, y: number, markup: string): string =>
    element('g', { transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})` }, markup);
  const views = shown.map((scene, i) =>
    placed(
      MARGIN + ((i % perRow) + 0.5) * side,
      TOP + legend.height + Math.floor(i / perRow) * pitch + side / 2,
      drawScene(scene, reach, side) +
        textElement(scenes[i].label, { y: side / 2 + 10, 'text-anchor': 'middle' }, side - 4, 11),
    ),
  );
  return drawDocument({
    title,
    width: WIDTH,
    bottom: Math.ceil(TOP + legend.height + Math.ceil(scenes.length / perRow) * pitch),
    markup: placed(MARGIN, TOP, legend.markup) + views.join(''),
    notes: [
      ...notFiniteNote(total - finite),
      ...countNote(finite - drawn, 'Left out to keep the figure small'),
    ],
  });
}
