import type { Table } from '@thalweg/data';
import { cloudsFromTable, normalizePoints } from '@thalweg/geometry/point-clouds';
import { type Figure, type ReportSection, scenePlot } from '@thalweg/plot';
import { key } from '@thalweg/tensor';
import type { Kind } from '../kind.js';
import type { FitResult, Summary } from '../model.js';
import { readModelFile } from '../model-file.js';
import { range, spread } from '../numeric/rows.js';
import { phasesSection } from '../report/sections.js';
import { resolveSettings } from '../resolve-settings.js';
import { takeRows } from '../test-rows.js';
import { reconstructShapes } from './draw.js';
import { readSculptor } from './sculptor.js';
import { schema } from './settings.js';
import { labelsOf, shapesOf } from './shapes.js';

const [SHOWN_SHAPES, SHOWN_POINTS] = [12, 1000];

export function describe(summary: Summary): ReturnType<Kind['describe']> {
  return {
    text: 'An autoencoder of point clouds, made of two transformers, and a flow that draws its codes.',
    facts: [
      ['Shapes', summary.rows],
      ['Classes', summary.classes],
      ['Points of a sample', summary.points],
      ['Trained parameters', summary.parameters],
    ],
  };
}

function gallery(
  title: string,
  clouds: readonly ArrayLike<number>[],
  labels: readonly (string | null)[],
): Figure {
  const scenes = clouds.map((cloud, i) => {
    const { points } = normalizePoints(cloud);
    const shown = spread(range(points.length / 3), SHOWN_POINTS).flatMap((at) => [
      ...points.subarray(3 * at, 3 * at + 3),
    ]);
    return { label: labels[i] ?? '', series: [{ label: '', points: shown }] };
  });
  return scenePlot({ title, scenes });
}

export async function sections({ model, history }: FitResult, table: Table): Promise<ReportSection[]> {
  const real = takeRows(table, spread(range(table.rowCount), SHOWN_SHAPES));
  const points = Math.min(SHOWN_POINTS, model.summary.points);
  const drawn = await model.sample(SHOWN_SHAPES, { points, seed: model.seed });
  const settings = resolveSettings('report', schema, model.settings);
  const sculptor = readSculptor(readModelFile(model.save(), 'report'), settings);
  const rebuilt = await reconstructShapes(sculptor, key(model.seed), shapesOf('report', real), {
    points,
  }).finally(() => sculptor.networks.dispose());
  const shapes = {
    heading: 'Generated and real shapes',
    text: 'The first shapes that were drawn, with none left out; shapes of the data; and what the autoencoder makes of those. Each is scaled to fit, with z up.',
    figures: [
      gallery('Generated', cloudsFromTable(drawn), labelsOf(drawn)),
      gallery('Real', cloudsFromTable(real), labelsOf(real)),
      gallery('Reconstructed', rebuilt, labelsOf(real)),
    ],
  };
  return history.length > 0 ? [shapes, phasesSection(history, ['Autoencoder', 'Flow'])] : [shapes];
}
