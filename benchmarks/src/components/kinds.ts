// For each model kind, a table of the form that it is made for.
import { type Table, tableFromColumns } from '@thalweg/data';
import { pixelNames } from '@thalweg/data/images';
import type { FitOptions, ModelKind } from '@thalweg/estimators';
import { tableFromClouds } from '@thalweg/geometry/point-clouds';
import { backboneColumns } from '@thalweg/geometry/proteins';
import type { Scale } from './component.js';
import { coils, columnNames, matrix, numbers, numberTable, SIDE, times, words } from './inputs.js';

export interface Lesson extends Pick<FitOptions, 'target'> {
  readonly table: Table;
}

function withColumn({ columns }: Table, name: string, values: string[]): Table {
  return tableFromColumns([...columns, { name, type: 'category', values }]);
}

/** Each column bends with the one before it, which no mixture of a few Gaussians fits. A density takes at most 100. */
function measures({ batch, dim }: Scale): Lesson {
  const bent = (row: number[]): number[] =>
    row.map((x, at) => (at % 2 ? Math.sin(3 * row[at - 1]) + x / 10 : x));
  return { table: numberTable(columnNames(dim / 2), matrix(4 * batch, dim / 2).map(bent)) };
}

const supervised = (scale: Scale): Lesson => ({ ...measures(scale), target: 'x2' });

function bits({ batch, dim }: Scale): Lesson {
  return {
    table: numberTable(
      columnNames(dim),
      matrix(4 * batch, dim).map((row) => row.map((x) => Number(x > row[0]))),
    ),
  };
}

export function pictures({ batch }: Scale): Lesson {
  const pixels = matrix(batch, SIDE * SIDE).map((row) =>
    row.map((x) => Math.round(128 + 127 * Math.tanh(x))),
  );
  return { table: numberTable(pixelNames(SIDE, SIDE, 1), pixels) };
}

function labelled(scale: Scale, name: string): Lesson {
  return {
    table: withColumn(
      pictures(scale).table,
      name,
      times(scale.batch, (at) => (at % 2 ? 'a dark field' : 'a bright field')),
    ),
  };
}

export const LESSONS: Readonly<Record<ModelKind, (scale: Scale) => Lesson>> = {
  ebm: measures,
  flow: measures,
  diffusion: measures,
  vae: measures,
  gan: measures,
  'coupling-flow': measures,
  kan: supervised,
  qkan: supervised,
  mlp: supervised,
  rbm: bits,
  dbn: bits,
  'char-rbm': ({ batch }) => ({
    table: tableFromColumns([{ name: 'word', type: 'category', values: words(4 * batch) }]),
  }),
  'conv-kan': (scale) => labelled(scale, 'label'),
  'text-to-image': (scale) => labelled(scale, 'caption'),
  'point-cloud': ({ batch, dim }) => ({
    table: tableFromClouds(times(batch / 4, (seed) => numbers(12 * dim, seed))),
  }),
  protein: ({ batch, dim }) => ({ table: numberTable(backboneColumns(dim), coils(batch / 4, dim)) }),
};

/** The kinds that have other networks for images. */
export const IMAGE_KINDS = ['flow', 'diffusion', 'vae', 'gan', 'coupling-flow'] as const;
