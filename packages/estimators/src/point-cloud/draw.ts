// The networks on chunks of one size, so that one plan serves any number of shapes.

import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type Key, ThalwegError } from '@thalweg/core';
import { dealOut, pacer } from '@thalweg/core/internal';
import { odeSampler } from '@thalweg/generative';
import type { NormalizeResult } from '@thalweg/geometry/point-clouds';
import { compile, foldIn, scoped, split } from '@thalweg/tensor';
import type { SharedWatchOptions, WatchOptions } from '../model.js';
import { range } from '../numeric/rows.js';
import { PLACEMENT_WIDTH } from './placement.js';
import { givenClasses, type Sculptor } from './sculptor.js';
import { cloudBatch } from './shapes.js';

const [CHUNK_POINTS, MOST_CHUNK_SHAPES] = [8192, 16];
/** Where each point attends to all, memory grows with the square. */
const MOST_ATTENDING_POINTS = 4096;
const FLOW_STEPS = 32;

/** The rows of the tensors that `compute` gives, for each item. The last chunk is filled with repeats. */
async function inChunks<Item>(
  { settings }: Sculptor,
  items: readonly Item[],
  { points, phase, cluster, onProgress, signal }: SharedWatchOptions & { points: number; phase: string },
  compute: (chunk: Item[], first: number) => tf.Tensor[],
): Promise<Float32Array[][]> {
  const isQuadratic = settings.model.inducingPoints === null;
  if (isQuadratic && points > MOST_ATTENDING_POINTS) {
    throw new ThalwegError(
      `${phase}: with no inducing points a cloud can have at most ${MOST_ATTENDING_POINTS} points, got ${points}. Ask for fewer points.`,
    );
  }
  const size = Math.min(MOST_CHUNK_SHAPES, Math.ceil(CHUNK_POINTS / points / (isQuadratic ? 4 : 1)));
  const pace = pacer(signal);
  const results: Float32Array[][] = [];
  const computeChunk = (index: number): Float32Array[] => {
    const first = index * size;
    const chunk = range(size).map((i) => items[Math.min(first + i, items.length - 1)]);
    return scoped(() => compute(chunk, first).map((x) => x.dataSync<'float32'>()));
  };
  for await (const arrays of dealOut(cluster, Math.ceil(items.length / size), computeChunk)) {
    if (!arrays.every((values) => values.every(Number.isFinite))) {
      const remedy = 'Fit with a lower optimizer.learningRate.';
      throw new ThalwegError(`The network diverged: its points are not finite. ${remedy}`, {
        code: 'diverged',
      });
    }
    for (const i of range(Math.min(size, items.length - results.length)))
      results.push(arrays.map((all) => all.subarray((i * all.length) / size, ((i + 1) * all.length) / size)));
    onProgress?.({ phase, done: results.length, total: items.length });
    await pace();
  }
  return results;
}

/** For each class, a cloud in the unit ball and the ranks of its placement. */
export function drawShapes(
  sculptor: Sculptor,
  key: Key,
  classes: readonly number[],
  { steps = FLOW_STEPS, ...options }: SharedWatchOptions & { points: number; steps?: number },
): Promise<Float32Array[][]> {
  const { flow, autoencoder, settings } = sculptor;
  const draw = compile((source: Key, known: Conditioning, count: number) => {
    const [codeKey, pointKey] = split(source);
    const drawn = flow.generate(codeKey, count, known, { sampler: odeSampler({ steps }) });
    const [codes, ranks] = tf.split(drawn, [settings.model.latentDim, PLACEMENT_WIDTH], 1);
    return [autoencoder.decode(codes, { key: pointKey, points: options.points }), ranks];
  });
  return inChunks(sculptor, classes, { ...options, phase: 'sample' }, (chunk, first) =>
    draw(foldIn(key, first), givenClasses(chunk), chunk.length),
  );
}

/** For each shape, the mean and the deviation of its code. */
export function encodeShapes(
  sculptor: Sculptor,
  key: Key,
  shapes: readonly NormalizeResult[],
  { signal }: WatchOptions,
): Promise<Float32Array[][]> {
  const { points } = sculptor.settings.model;
  const encode = compile((clouds: tf.Tensor) => Object.values(sculptor.autoencoder.posterior(clouds)));
  return inChunks(sculptor, shapes, { points, signal, phase: 'encode' }, (chunk, first) =>
    encode(cloudBatch(foldIn(key, first), chunk, points)),
  );
}

/** What the autoencoder makes of each shape, in the unit ball. */
export async function reconstructShapes(
  sculptor: Sculptor,
  key: Key,
  shapes: readonly NormalizeResult[],
  { points, signal }: WatchOptions & { points: number },
): Promise<Float32Array[]> {
  const { autoencoder, settings } = sculptor;
  const pass = compile((clouds: tf.Tensor) => [autoencoder.decode(autoencoder.encode(clouds), { points })]);
  const clouds = await inChunks(sculptor, shapes, { points, signal, phase: 'reconstruct' }, (chunk, first) =>
    pass(cloudBatch(foldIn(key, first), chunk, settings.model.points)),
  );
  return clouds.flat();
}
