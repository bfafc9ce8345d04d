import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { pacer, requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { requireObject, requireRows } from '../check.js';
import { type Kan, requireKan } from '../network/network.js';

/** The options of every call that runs a network over many rows. */
export interface AnalysisOptions {
  signal?: AbortSignal;
  onProgress?: (progress: { done: number; total: number }) => void;
}

/** The mean of each column over the rows seen so far, and the sum of squared distances from it. */
export interface Moments {
  readonly mean: Float64Array;
  readonly squares: Float64Array;
}

/** What one stage does on the rows. Edges are in row-major order, by input and then output. */
export interface StageSurvey {
  readonly edges: Moments;
  readonly sums: Moments;
  /** The least and greatest value of each input. */
  readonly low: Float64Array;
  readonly high: Float64Array;
}

/** How many values of edges are held at once. */
const CHUNK_VALUES = 2 ** 21;

function emptyMoments(length: number): Moments {
  return { mean: new Float64Array(length), squares: new Float64Array(length) };
}

/** Merges the rows of `x` into the moments of `seen` earlier rows, by Chan's formula. */
function addRows({ mean, squares }: Moments, seen: number, x: tf.Tensor): void {
  const [rows] = x.shape;
  const moments = tf.moments(x, 0);
  const [means, variances] = [moments.mean.dataSync(), moments.variance.dataSync()];
  const share = rows / (seen + rows);
  for (let i = 0; i < mean.length; i++) {
    const shift = means[i] - mean[i];
    mean[i] += shift * share;
    squares[i] += variances[i] * rows + shift ** 2 * seen * share;
  }
}

function addChunk(network: Kan, surveys: readonly StageSurvey[], seen: number, x: tf.Tensor): void {
  const activations = network.activations(x);
  for (const [l, { edges, sums, low, high }] of surveys.entries()) {
    const values = network.stages[l].edges(activations[l]);
    addRows(edges, seen, values);
    addRows(sums, seen, tf.sum(values, 1));
    for (const [i, value] of tf.min(activations[l], 0).dataSync().entries()) low[i] = Math.min(low[i], value);
    for (const [i, value] of tf.max(activations[l], 0).dataSync().entries())
      high[i] = Math.max(high[i], value);
  }
}

/** Runs the rows through the network a chunk at a time, so that memory does not grow with their number. */
export async function survey(
  caller: string,
  network: Kan,
  x: tf.Tensor,
  options: AnalysisOptions,
): Promise<StageSurvey[]> {
  requireKan(caller, network);
  requireRows(caller, x, network.inputs, 2);
  requireObject(caller, 'options', options);
  const { signal, onProgress, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  if (onProgress !== undefined) requireFunction(caller, { onProgress });

  const surveys = network.layers.map(({ inputs, outputs }) => ({
    edges: emptyMoments(inputs * outputs),
    sums: emptyMoments(outputs),
    low: new Float64Array(inputs).fill(Infinity),
    high: new Float64Array(inputs).fill(-Infinity),
  }));
  const [rows] = x.shape;
  const chunk = Math.ceil(CHUNK_VALUES / Math.max(...surveys.map(({ edges }) => edges.mean.length)));
  const pace = pacer();
  for (let seen = 0; seen < rows; seen += chunk) {
    signal?.throwIfAborted();
    const count = Math.min(chunk, rows - seen);
    scoped(() => addChunk(network, surveys, seen, tf.slice(x, seen, count)));
    onProgress?.({ done: seen + count, total: rows });
    await pace();
  }
  const broken = surveys.findIndex(({ edges }) => !edges.squares.every(Number.isFinite));
  if (broken >= 0) {
    throw new ThalwegError(
      `${caller}: the edges of layer ${broken} are not finite on these rows. Drop or fill rows with NaN or infinity.`,
    );
  }
  return surveys;
}
