import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { mean, pacer, requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { compile, scoped } from '@thalweg/tensor';
import { chamferDistance } from './chamfer.js';
import { requireClouds } from './checks.js';

/** The options of {@link compareClouds}. */
export interface CompareCloudsOptions {
  /** A symmetric distance, from two batches of clouds to `[batch]`, such as `earthMoversDistance`. Default `chamferDistance`. */
  distance?: (x: tf.Tensor, y: tf.Tensor) => tf.Tensor;
  /** Hears how many of the pairs have been measured. */
  onProgress?: (progress: { done: number; total: number }) => void;
  signal?: AbortSignal;
}

/** How a set of generated clouds compares with a reference set. */
export interface CloudComparison {
  /**
   * The share of all the clouds whose nearest other cloud is of their own set. For sets of one size 0.5 is ideal, 1
   * means that they are easily told apart, and 0 that one copies the other.
   */
  readonly nearestNeighborAccuracy: number;
  /** The share of the reference clouds that are the nearest to some generated one. About 0.5 for sets that are alike. */
  readonly coverage: number;
  /** The mean distance from a reference cloud to the nearest generated one. */
  readonly minimumMatchingDistance: number;
  /** The mean distance between two generated clouds. */
  readonly diversity: number;
  /** The same for the reference clouds, which `diversity` should be near. */
  readonly referenceDiversity: number;
}

const NAME = 'compareClouds';
const MAX_CLOUDS = 4096;
/** Pairs are measured in batches of about this many pairs of points, between which other work may run. */
const BATCH_WORK = 2 ** 23;

/** The distances between all the clouds, as the rows of a symmetric matrix. */
async function distancesAmong(
  clouds: tf.Tensor,
  { distance = chamferDistance, onProgress, signal }: CompareCloudsOptions,
): Promise<Float32Array[]> {
  const [count, points] = clouds.shape;
  const total = (count * (count - 1)) / 2;
  const size = Math.min(total, 256, Math.ceil(BATCH_WORK / points ** 2));
  const measure = compile((all: tf.Tensor, left: tf.Tensor, right: tf.Tensor) =>
    distance(tf.gather(all, left), tf.gather(all, right)),
  );
  const rows = Array.from({ length: count }, () => new Float32Array(count));
  const pace = pacer();
  let [i, j] = [1, 0];
  for (let done = 0; done < total; ) {
    signal?.throwIfAborted();
    const [left, right] = [new Int32Array(size), new Int32Array(size)];
    const taken = Math.min(size, total - done);
    for (let at = 0; at < taken; at++) {
      [left[at], right[at]] = [i, j];
      [i, j] = j + 1 < i ? [i, j + 1] : [i + 1, 0];
    }
    const values = scoped(() =>
      measure(clouds, tf.tensor1d(left, 'int32'), tf.tensor1d(right, 'int32')).dataSync(),
    );
    if (values.length !== size || !values.every(Number.isFinite))
      throw new ThalwegError(
        `${NAME}: each pair needs one finite distance. Check that the points are finite.`,
      );
    for (let at = 0; at < taken; at++) rows[left[at]][right[at]] = rows[right[at]][left[at]] = values[at];
    done += taken;
    onProgress?.({ done, total });
    await pace();
  }
  return rows;
}

const least = (values: Float32Array): number => values.reduce((a, b) => Math.min(a, b));

/** The first `count` rows are of generated clouds, and the rest of the reference. */
function summarize(rows: readonly Float32Array[], count: number): CloudComparison {
  const [generated, reference] = [rows.slice(0, count), rows.slice(count)];
  const ofGenerated = (row: Float32Array): Float32Array => row.subarray(0, count);
  const ofReference = (row: Float32Array): Float32Array => row.subarray(count);
  const spread = (block: Float32Array[]): number =>
    mean(block.map((row) => row.reduce((a, b) => a + b) / (block.length - 1)));
  // Clouds that are equally near share the vote, so that the order of the sets does not matter.
  const votes = rows.map((row, i) => {
    const others = row.with(i, Infinity);
    const nearest = least(others);
    const voters = [...others.keys()].filter((j) => others[j] === nearest);
    return mean(voters.map((j) => Number(i < count === j < count)));
  });
  const covered = new Set(generated.map(ofReference).map((row) => row.indexOf(least(row))));
  return {
    nearestNeighborAccuracy: mean(votes),
    coverage: covered.size / reference.length,
    minimumMatchingDistance: mean(reference.map(ofGenerated).map(least)),
    diversity: spread(generated.map(ofGenerated)),
    referenceDiversity: spread(reference.map(ofReference)),
  };
}

/** How alike two sets of clouds are. Each is `[clouds, points, d]`, with as many points, and best with as many clouds. */
export async function compareClouds(
  generated: tf.Tensor,
  reference: tf.Tensor,
  options: CompareCloudsOptions = {},
): Promise<CloudComparison> {
  const { distance, onProgress, signal, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireFunction(NAME, {
    ...(distance !== undefined && { distance }),
    ...(onProgress !== undefined && { onProgress }),
  });
  requireClouds(NAME, { generated });
  requireClouds(NAME, { reference }, generated.shape[2]);
  const counts = [generated.shape[0], reference.shape[0]];
  if (counts.some((count) => count < 2 || count > MAX_CLOUDS))
    throw new ThalwegError(`${NAME}: each set needs 2 to ${MAX_CLOUDS} clouds, got ${counts.join(' and ')}.`);
  if (generated.shape[1] !== reference.shape[1]) {
    throw new ThalwegError(
      `${NAME}: the clouds of both sets need the same number of points, or that alone tells them apart. ` +
        `Got ${generated.shape[1]} and ${reference.shape[1]}.`,
    );
  }
  const clouds = scoped(() => tf.concat([generated, reference]));
  try {
    return summarize(await distancesAmong(clouds, options), counts[0]);
  } finally {
    clouds.dispose();
  }
}
