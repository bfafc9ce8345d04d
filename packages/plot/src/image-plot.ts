import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { mapItems, requireNumbers, requireObject, requireText } from './check.js';
import { extentOf } from './extent.js';
import type { Figure } from './figure.js';
import { countNote, drawDocument } from './frame.js';
import { element } from './markup.js';
import { seriesStyle } from './palette.js';

/** The options of {@link imagePlot}. */
export interface ImagePlotOptions {
  title: string;
  /** Each holds its pixels row by row, from the top. */
  images: readonly ArrayLike<number>[];
  /** Of each image, in pixels. */
  shape: readonly [height: number, width: number];
  /** Images in each row of the grid. Default about as many as make it square. */
  perRow?: number;
  /** `shade` inks values from the lowest to the highest; `signed` has a colour for each side of 0. Default `shade`. */
  scale?: 'shade' | 'signed';
}

const NAME = 'imagePlot';
const [WIDTH, MARGIN, TOP] = [520, 12, 34];
const MOST_HEIGHT = 720;
const MOST_PIXELS = 100_000;
const LEVELS = 12;

/** For each level but 0, a path through its runs of pixels, to be stroked one pixel wide. */
function runsOf(levels: Int8Array, width: number): Map<number, string> {
  const paths = new Map<number, { d: string; x: number; y: number }>();
  for (let at = 0, length = 1; at < levels.length; at += length, length = 1) {
    const [level, x, y] = [levels[at], at % width, Math.floor(at / width)];
    while (x + length < width && levels[at + length] === level) length++;
    if (level === 0) continue;
    const pen = paths.get(level) ?? { d: 'M0 .5', x: 0, y: 0 };
    paths.set(level, { d: `${pen.d}m${x - pen.x} ${y - pen.y}h${length}`, x: x + length, y });
  }
  return new Map([...paths].map(([level, { d }]) => [level, d]));
}

/** Small images in a grid, on one scale. */
export function imagePlot(options: ImagePlotOptions): Figure {
  requireObject(NAME, 'options', options);
  const { title, images, shape, perRow, scale = 'shade', ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireText(NAME, { title });
  requireOneOf(['shade', 'signed'])(NAME, { scale });
  const [height, width] = Array.isArray(shape) ? shape : [Number.NaN, Number.NaN];
  requirePositiveCount(NAME, {
    'shape[0]': height,
    'shape[1]': width,
    ...(perRow !== undefined && { perRow }),
  });
  const size = height * width;
  if (size > MOST_PIXELS)
    throw new ThalwegError(`${NAME}: an image can have at most ${MOST_PIXELS} pixels, got ${size}.`);
  mapItems(NAME, 'images', images, (image, name) => {
    requireNumbers(NAME, name, image);
    if (image.length !== size)
      throw new ThalwegError(`${NAME}: ${name} must have ${height} × ${width} values, got ${image.length}.`);
  });
  if (images.length === 0) throw new ThalwegError(`${NAME}: images must hold at least one, got none.`);

  const shown = images.slice(0, Math.floor(MOST_PIXELS / size));
  const across = Math.min(shown.length, perRow ?? Math.ceil(Math.sqrt((shown.length * height) / width)));
  const [gridWidth, gridHeight] = [
    across * (width + 1) - 1,
    Math.ceil(shown.length / across) * (height + 1) - 1,
  ];
  const [low, high] = extentOf(shown);
  const reach = Math.max(-low, high);
  const share = (x: number): number =>
    scale === 'signed' ? x / reach : (x / 2 - low / 2) / (high / 2 - low / 2);

  const levels = new Int8Array(gridWidth * gridHeight);
  let [frames, blank] = ['', 0];
  for (const [i, image] of shown.entries()) {
    const [left, top] = [(i % across) * (width + 1), Math.floor(i / across) * (height + 1)];
    frames += `M${left} ${top}h${width}v${height}h-${width}z`;
    for (let at = 0; at < size; at++) {
      if (!Number.isFinite(image[at])) blank++;
      else
        levels[(top + Math.floor(at / width)) * gridWidth + left + (at % width)] = Math.round(
          LEVELS * share(image[at]),
        );
    }
  }
  const ink = (level: number): string =>
    scale === 'shade' ? 'currentColor' : seriesStyle(level < 0 ? 0 : 5).colour;
  const marks = [...runsOf(levels, gridWidth)].map(([level, d]) =>
    element('path', { d, stroke: ink(level), opacity: (Math.abs(level) / LEVELS).toFixed(2) }),
  );
  const zoom = Math.min((WIDTH - 2 * MARGIN) / gridWidth, MOST_HEIGHT / gridHeight, 32);
  const grid = element(
    'svg',
    {
      x: MARGIN,
      y: TOP,
      width: zoom * gridWidth,
      height: zoom * gridHeight,
      viewBox: `0 0 ${gridWidth} ${gridHeight}`,
      'shape-rendering': 'crispEdges',
      'aria-hidden': 'true',
    },
    element('path', { d: frames, opacity: '0.06' }) + marks.join(''),
  );
  const brief = (x: number): number => Number(x.toPrecision(3));
  const key =
    scale === 'signed'
      ? `Blue is negative and orange positive, up to ±${brief(reach)}`
      : `From ${brief(low)} (no ink) to ${brief(high)} (full ink)`;
  const notes = [
    ...(blank < shown.length * size ? [key] : []),
    ...countNote(images.length - shown.length, 'Images left out'),
    ...countNote(blank, 'Pixels left clear as NaN or infinite'),
  ];
  return drawDocument({
    title,
    width: WIDTH,
    bottom: Math.ceil(TOP + zoom * gridHeight + 4),
    markup: grid,
    notes,
  });
}
