import * as tf from '@tensorflow/tfjs-core';
import { init, key } from '@thalweg/tensor';
import { beforeAll, expect, test } from 'vitest';
import {
  adam,
  averageWeights,
  bestCheckpoints,
  bestWeights,
  createCheckpoints,
  createTrainer,
  earlyStopping,
  memoryStore,
  reduceOnPlateau,
  resetOptimizer,
  sgd,
  train,
  validation,
} from '../src/index.js';

beforeAll(() => init());

/** The gradient is −1, so under SGD at rate 1 the weight after step t is t. */
async function climb(
  steps,
  callbacksOf,
  { optimizer = sgd({ learningRate: 1 }), loss = tf.neg, ...options } = {},
) {
  const w = tf.variable(tf.scalar(0));
  using trainer = createTrainer({ parameters: { w }, objective: () => loss(w), optimizer, key: key(0) });
  const path = [];
  const read = () => w.dataSync()[0];
  const onStep = () => path.push(read());
  const result = await train(trainer, {
    batches: () => null,
    steps,
    callbacks: callbacksOf(read),
    onStep,
    ...options,
  });
  return { ...result, path, end: read() };
}

const scripted = (losses) => validation({ every: 1, evaluate: () => ({ validationLoss: losses.shift() }) });

test('validation runs every few steps and at the last, and its measures are reported', async () => {
  const seen = [];
  await climb(7, (read) => [validation({ every: 3, evaluate: async () => ({ w: read() }) })], {
    onStep: ({ metrics }) => seen.push(metrics.w),
  });
  expect(seen.filter(Boolean)).toEqual([3, 6, 7]);
});

test.each([
  [{ patience: 2 }, [3, 2, 2, 1, 1, Number.NaN, 0], 6],
  [{ patience: 2, minDelta: 0.5 }, [3, 2.8, 2.6, 0], 3],
  [{ patience: 1, mode: 'max' }, [1, 2, 3, 2, 9], 4],
])('earlyStopping(%j) on %j stops at step %i', async (options, losses, step) => {
  const { path, stopReason } = await climb(20, () => [scripted([...losses]), earlyStopping(options)]);
  expect([path.length, stopReason]).toEqual([step, expect.stringContaining('did not improve')]);
});

test('reduceOnPlateau scales the rate after each wait, down to its floor', async () => {
  const plateau = reduceOnPlateau({ patience: 2, factor: 0.5, minScale: 0.25 });
  const { path } = await climb(8, () => [scripted(Array(8).fill(1)), plateau]);
  expect(path).toEqual([1, 2, 3, 3.5, 4, 4.25, 4.5, 4.75]);
});

test('bestWeights ends with the earliest best weights, or with a baseline that nothing beat', async () => {
  const end = async (options) => (await climb(4, () => [scripted([3, 1, 1, 2]), bestWeights(options)])).end;
  expect([await end({}), await end({ baseline: { validationLoss: 1 } })]).toEqual([2, 0]);
});

test('bestCheckpoints keeps the best k beside the newest', async () => {
  const store = memoryStore();
  const checkpoints = createCheckpoints(store, { keep: 1 });
  await climb(7, () => [scripted([5, 1, 4, 2, 3, 6, 7]), bestCheckpoints({ keep: 2 })], { checkpoints });
  expect(await store.list()).toEqual([2, 4, 7]);
  expect([...(await checkpoints.load(4)).trainer.weights.w.values]).toEqual([4]);
});

test('after resetOptimizer, training goes on as a new optimiser would', async () => {
  const optimizer = sgd({ learningRate: (step) => 1 / (1 + step), momentum: 0.5 });
  const { path } = await climb(6, () => [resetOptimizer({ afterStep: 3 })], { optimizer });
  for (const i of [0, 1, 2]) expect(path[3 + i] - path[2]).toBeCloseTo(path[i], 5);
});

test.each([
  [{}, 2.5],
  [{ afterStep: 2 }, 3.5],
  [{ afterStep: 9 }, 4],
  [{ decay: 0.5 }, (4 + 3 / 2 + 2 / 4 + 1 / 8) / (1 + 1 / 2 + 1 / 4 + 1 / 8)],
])('averageWeights(%j) ends with the weighted mean', async (options, mean) => {
  expect((await climb(4, () => [averageWeights(options)])).end).toBeCloseTo(mean, 6);
});

test('an average can be validated and kept without disturbing training', async () => {
  const average = averageWeights();
  const { path, end } = await climb(6, (read) => [
    average,
    validation({
      every: 1,
      evaluate: () => average.apply(() => ({ validationLoss: Math.abs(read() - 2.5) })),
    }),
    bestWeights({ average }),
  ]);
  expect([path, end]).toEqual([[1, 2, 3, 4, 5, 6], 2.5]);
});

test.each([
  [() => [earlyStopping({ patience: 1 })], 'earlyStopping needs validation'],
  [
    () => [scripted([1]), bestWeights({ monitor: 'accuracy' })],
    'monitor must be one of loss, validationLoss',
  ],
  [() => [validation({ every: 1, evaluate: () => 3 })], 'named numbers'],
  [() => [earlyStopping({})], 'patience must be'],
  [() => [reduceOnPlateau({ patience: 1, factr: 1 })], 'no option "factr"'],
])('a callback that could never act is refused: %#', async (callbacksOf, cause) => {
  await expect(climb(1, callbacksOf, { optimizer: adam() })).rejects.toThrow(cause);
});
