import * as tf from '@tensorflow/tfjs-core';
import { type Key, owner, ThalwegError } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import { type Table, tableLimits } from '@thalweg/data';
import {
  chamferDistance,
  compareClouds,
  normalizePoints,
  tableFromClouds,
} from '@thalweg/geometry/point-clouds';
import { key, scoped, split } from '@thalweg/tensor';
import type { Estimator } from '../kind.js';
import type { Given, Metrics, ModelSampleOptions, ScoreOptions, Summary } from '../model.js';
import { pickByWeight, shuffled, uniforms } from '../numeric/random.js';
import { quote } from '../table/columns.js';
import { layoutOf } from '../table/fields.js';
import { readGiven } from '../table/given.js';
import { takeRows } from '../test-rows.js';
import { drawShapes, reconstructShapes } from './draw.js';
import { place } from './placement.js';
import { type Sculptor, tensorsOf } from './sculptor.js';
import { cloudBatch, LABEL, labelsOf, shapesOf } from './shapes.js';

/** The work of an evaluation grows with the square of each. */
const [COMPARED_SHAPES, COMPARED_POINTS] = [256, 512];

/** One row, in the columns that samples have. */
function blankTable({ classes }: Sculptor, points: number): Table {
  return tableFromClouds([new Float32Array(3 * points)], { labels: [classes.find(Boolean) ?? null] });
}

function classesByFrequency({ counts }: Sculptor, source: Key, count: number): number[] {
  return Array.from(uniforms(source, count), (share) => pickByWeight(counts, sum(counts), share));
}

function givenClass({ classes }: Sculptor, given: Given = {}): number | undefined {
  const [name] = Object.keys(given);
  if (name === undefined) return undefined;
  const levels = classes.filter((label) => label !== null);
  if (levels.length === 0) {
    throw new ThalwegError(
      `sample: the model learned its shapes without labels, so ${quote(name)} cannot be given. Fit it to a folder with a sub-folder for each class.`,
    );
  }
  const [{ value }] = readGiven(layoutOf([{ name: LABEL, type: 'category', levels }]), given).values();
  return classes.indexOf(value as string);
}

async function sample(
  sculptor: Sculptor,
  source: Key,
  count: number,
  { given, points = sculptor.points, steps, cluster, onProgress, signal }: Omit<ModelSampleOptions, 'seed'>,
): Promise<Table> {
  const width = 3 * points + 1;
  if (width > tableLimits.columns || count * width > tableLimits.cells) {
    throw new ThalwegError(
      `sample: a table holds at most ${tableLimits.columns} columns and ${tableLimits.cells} cells, three for each point, ` +
        `got ${count} clouds of ${points} points. Draw fewer of either.`,
    );
  }
  const [classKey, shapeKey] = split(source);
  const fixed = givenClass(sculptor, given);
  const classes = classesByFrequency(sculptor, classKey, count).map((drawn) => fixed ?? drawn);
  if (count === 0) return takeRows(blankTable(sculptor, points), []);
  const shapes = await drawShapes(sculptor, shapeKey, classes, {
    points,
    steps,
    cluster,
    onProgress,
    signal,
  });
  return tableFromClouds(
    shapes.map(([cloud, ranks]) => place(cloud, ranks, sculptor.quantiles)),
    { labels: classes.map((index) => sculptor.classes[index]) },
  );
}

/** Compares the shapes with as many that are drawn, each for the label of one of them if the model knows it. */
async function evaluate(sculptor: Sculptor, table: Table, options: ScoreOptions): Promise<Metrics> {
  const { onNotice, onProgress, signal } = options;
  const [rowKey, classKey, shapeKey, ...pointKeys] = split(key(0), 5);
  const [all, labels] = [shapesOf('evaluate', table), labelsOf(table)];
  const rows = [...shuffled(rowKey, all.length).subarray(0, COMPARED_SHAPES)];
  if (rows.length < all.length)
    onNotice?.(`compared ${rows.length} of the ${all.length} shapes, chosen at random.`);
  const shapes = rows.map((row) => all[row]);
  const points = Math.min(COMPARED_POINTS, ...shapes.map((shape) => shape.points.length / 3));
  const known = rows.map((row) => sculptor.classes.indexOf(labels[row]));
  if (known.includes(-1) && sculptor.classes.length > 1)
    onNotice?.('some shapes have no label that the model knows, and are compared with shapes of any class.');
  const classes = classesByFrequency(sculptor, classKey, rows.length).map((any, i) =>
    known[i] < 0 ? any : known[i],
  );

  const drawn = await drawShapes(sculptor, shapeKey, classes, { points, signal });
  const rebuilt = await reconstructShapes(sculptor, pointKeys[0], shapes, { points, signal });
  // The real clouds are normalised again, so that both sets are so by the same number of points.
  const real = scoped(() => cloudBatch(pointKeys[1], shapes, points).arraySync() as number[][][]).map(
    (cloud) => cloud.flat(),
  );
  const stacked = (clouds: readonly ArrayLike<number>[]): tf.Tensor =>
    tf.tensor(
      clouds.flatMap((cloud) => Array.from(cloud)),
      [clouds.length, points, 3],
    );
  const reconstructionChamfer = scoped(
    () => tf.mean(chamferDistance(stacked(rebuilt), stacked(real))).dataSync()[0],
  );
  const [generated, reference] = [drawn.map(([cloud]) => cloud), real].map((clouds) =>
    stacked(clouds.map((cloud) => normalizePoints(cloud).points)),
  );
  try {
    const measures = await compareClouds(generated, reference, {
      signal,
      onProgress: (progress) => onProgress?.({ phase: 'evaluate', ...progress }),
    });
    return { rows: rows.length, points, ...measures, reconstructionChamfer };
  } finally {
    tf.dispose([generated, reference]);
  }
}

/** It takes over the sculptor's networks, and disposes them. */
export function sculptorEstimator(sculptor: Sculptor, summary: Summary): Estimator {
  const { points, classes, networks } = sculptor;
  const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
    columns: blankTable(sculptor, points).columns.map(({ name }) => name),
    summary,
    preprocessing: { classes },
    takes: ['points', 'steps'],
    tensors: () => tensorsOf(sculptor),
    sample: (source, count, options) => sample(sculptor, source, count, options),
    evaluate: (table, options) => evaluate(sculptor, table, options),
  };
  return owner(estimator, () => networks.dispose());
}
