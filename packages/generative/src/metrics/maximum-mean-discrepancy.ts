import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { compile, scoped } from '@thalweg/tensor';
import { squaredDistances } from '../distances.js';
import { pairOf, type RowFunction } from './samples.js';

/** The options of {@link maximumMeanDiscrepancy}. */
export interface MaximumMeanDiscrepancyOptions {
  /** The kernel's width h, or several whose kernels are averaged. Default 1, ¼ and ¹⁄₁₆ of the median distance in `x`. */
  bandwidth?: number | readonly number[];
  /** Rows are compared by what this makes of them. Default as they are. */
  features?: RowFunction;
}

const NAME = 'maximumMeanDiscrepancy';
/** Kernels are summed over this many rows at a time, so memory grows only with the number of rows. */
const BLOCK_ROWS = 512;
const MEDIAN_ROWS = 256;

/** Among rows spread evenly over `x`. Equal rows do not count. */
function medianDistance(x: tf.Tensor): number {
  const count = Math.min(MEDIAN_ROWS, x.shape[0]);
  const indices = Int32Array.from({ length: count }, (_, i) => (i * x.shape[0]) / count);
  const some = tf.gather(x, indices);
  const squares = squaredDistances(some, some).dataSync<'float32'>();
  const largest = squares.reduce((most, square) => Math.max(most, square));
  const apart = squares.filter((square) => square > 1e-6 * largest).sort();
  return Math.sqrt(apart[apart.length >> 1] ?? 1);
}

/** For each row of `a`, Σ k over the rows of `b`. `rates` holds −1/2h². */
const kernelSums = compile((a: tf.Tensor, b: tf.Tensor, rates: tf.Tensor) => {
  const squares = squaredDistances(a, b);
  const kernels = tf.unstack(rates).map((rate) => tf.exp(tf.mul(squares, rate)));
  return tf.div(tf.sum(tf.addN(kernels), 1), rates.size);
});

/**
 * The unbiased estimate of MMD² = E k(x, x′) + E k(y, y′) − 2 E k(x, y), for k(x, y) = exp(−‖x − y‖² / 2h²). For two
 * samples of one distribution it is 0 on average, and so can be negative.
 */
export function maximumMeanDiscrepancy(
  x: tf.Tensor,
  y: tf.Tensor,
  { bandwidth, features, ...rest }: MaximumMeanDiscrepancyOptions = {},
): number {
  requireNoOtherOptions(NAME, rest);
  const given = bandwidth === undefined ? undefined : [bandwidth].flat();
  for (const width of given?.length === 0 ? [bandwidth] : (given ?? []))
    requirePositive(NAME, { bandwidth: width });
  return scoped(() => {
    const [a, b] = pairOf(NAME, x, y, 2, features);
    const median = given ? 0 : medianDistance(a);
    const rates = tf.tensor1d((given ?? [median, median / 4, median / 16]).map((h) => -0.5 / h ** 2));
    const total = (rows: tf.Tensor, others: tf.Tensor): number => {
      let sum = 0;
      for (let first = 0; first < rows.shape[0]; first += BLOCK_ROWS) {
        const size = Math.min(BLOCK_ROWS, rows.shape[0] - first);
        for (const part of scoped(() => kernelSums(tf.slice(rows, first, size), others, rates).dataSync()))
          sum += part;
      }
      return sum;
    };
    const [n, m] = [a.shape[0], b.shape[0]];
    return (
      (total(a, a) - n) / (n * (n - 1)) + (total(b, b) - m) / (m * (m - 1)) - (2 * total(a, b)) / (n * m)
    );
  });
}
