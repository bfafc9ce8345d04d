import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { mean } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { maximumMeanDiscrepancy, slicedWasserstein } from '@thalweg/generative';
import { key, scoped } from '@thalweg/tensor';
import type { Metrics, ScoreOptions } from '../model.js';
import { pickRows, type Rows, range, rowAt, spread } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { takeRows } from '../test-rows.js';
import type { Answers, Domain } from './domain.js';

/** Distances are between this many generated rows, and at most as many real ones. */
const COMPARED_ROWS = { table: 1024, images: 256 };

/** Each row gets the gaps of a real one, and gaps are 0. Both sets then lack the same. */
function withGapsOf(real: Rows, { count, width, values }: Rows): tf.Tensor {
  const filled = Float32Array.from(values, (x, at) =>
    Number.isNaN(x + real.values[at % real.values.length]) ? 0 : x,
  );
  return tf.tensor2d(filled, [count, width]);
}

async function densities(
  answers: Answers,
  baseline: Answers,
  table: Table,
  options: ScoreOptions,
): Promise<Metrics> {
  const ours = await answers.score(table, options);
  const theirs = await baseline.score(table, { signal: options.signal });
  const scored = (logs: Float64Array): Float64Array => logs.filter((_, row) => Number.isFinite(ours[row]));
  const error = (logs: Float64Array): number => moments(logs).deviation / Math.sqrt(logs.length - 1);
  const [logs, gains] = [scored(ours), scored(ours.map((log, row) => log - theirs[row]))];
  if (logs.length === 0) return {};
  return {
    rows: logs.length,
    logDensity: mean(logs),
    ...(logs.length > 1 && { logDensityError: error(logs) }),
    mixtureLogDensity: mean(scored(theirs)),
    gain: mean(gains),
    ...(logs.length > 1 && { gainError: error(gains) }),
  };
}

/** The mean score, if there is one, and how far generated rows are from these. Beside each is the mixture's figure. */
export async function evaluate(
  domain: Domain,
  answers: Answers,
  hasDensity: boolean,
  table: Table,
  options: ScoreOptions,
): Promise<Metrics> {
  const count = COMPARED_ROWS[domain.space.isImage ? 'images' : 'table'];
  const points = domain.pointsOf('evaluate', takeRows(table, spread(range(table.rowCount), count)));
  const real = pickRows(
    points,
    range(points.count).filter((row) => !rowAt(points, row).every(Number.isNaN)),
  );
  if (real.count < (hasDensity ? 1 : 2)) {
    throw new ThalwegError(
      `evaluate: it takes ${hasDensity ? 'a row' : '2 rows or more'} with values, got ${real.count}. Pass more rows.`,
    );
  }
  const metrics = {
    rows: real.count,
    ...(hasDensity && (await densities(answers, domain.baseline, table, options))),
  };
  if (real.count < 2) return metrics;
  const distancesOf = async ({ sample }: Answers): Promise<number[]> => {
    const drawn = domain.pointsOf('evaluate', await sample(key(0), count, { signal: options.signal }));
    return scoped(() => {
      const [x, y] = [real, drawn].map((rows) => withGapsOf(real, rows));
      return [slicedWasserstein(x, y, { key: key(0) }), maximumMeanDiscrepancy(x, y)];
    });
  };
  const [ours, theirs] = [await distancesOf(answers), await distancesOf(domain.baseline)];
  return {
    ...metrics,
    slicedWasserstein: ours[0],
    mixtureSlicedWasserstein: theirs[0],
    maximumMeanDiscrepancy: ours[1],
    mixtureMaximumMeanDiscrepancy: theirs[1],
  };
}
