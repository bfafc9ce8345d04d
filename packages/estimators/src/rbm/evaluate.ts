import * as tf from '@tensorflow/tfjs-core';
import type { Rbm } from '@thalweg/boltzmann';
import { ThalwegError } from '@thalweg/core';
import { mean } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import type { Metrics, ScoreOptions, Summary } from '../model.js';
import { range, spread } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { readCells, visibleRows } from './cells.js';
import type { Coding } from './coding.js';
import { type Density, scoreTable } from './score.js';

/** Any model of the visible layer that can also reconstruct it. */
interface Subject {
  readonly coding: Coding;
  readonly machine: Pick<Rbm, 'reconstruct'>;
  readonly means: Float32Array;
  readonly summary: Summary;
}

const MOST_RECONSTRUCTED = 2000;

/** The model in which each column is independent of the rest, with its own mean. */
function independent({ coding, means, summary }: Subject): Density {
  const { units } = coding;
  const logProb = (v: tf.Tensor): tf.Tensor =>
    tf.neg(units.negativeLogLikelihood(v, units.activationFor(tf.tensor1d(means))));
  return { coding, rows: summary.rows, logProb };
}

/** The mean squared difference of the visible units from their reconstruction. */
function reconstructionError({ coding, machine, means }: Subject, table: Table): number {
  const cells = readCells('evaluate', coding, table);
  return tf.tidy(() => {
    const v = visibleRows(coding, cells, spread(range(cells.count), MOST_RECONSTRUCTED), means);
    return tf.mean(tf.squaredDifference(v, machine.reconstruct(v))).dataSync()[0];
  });
}

/** The metrics of a table whose rows have these scores. */
export async function densityMetrics(
  model: Subject,
  table: Table,
  scores: Float64Array,
  options: ScoreOptions,
): Promise<Metrics> {
  const { coding, summary } = model;
  if (table.rowCount === 0)
    throw new ThalwegError('evaluate: the table has no rows. Pass rows that hold values.');
  const logs = scores.filter(Number.isFinite);
  const error = reconstructionError(model, table);
  if (logs.length === 0 && coding.slots.some(({ code }) => code.unit === 'bernoulli'))
    return { rows: table.rowCount, reconstructionError: error };
  if (logs.length === 0)
    throw new ThalwegError('evaluate: no row of the table can be scored. Pass rows that hold values.');
  const baseline = await scoreTable(independent(model), table, { signal: options.signal });
  const { mean: logDensity, deviation } = moments(logs);
  return {
    rows: logs.length,
    logDensity,
    ...(logs.length > 1 && { logDensityError: deviation / Math.sqrt(logs.length - 1) }),
    logZError: summary.logZError,
    independentLogDensity: mean(baseline.filter(Number.isFinite)),
    reconstructionError: error,
  };
}
