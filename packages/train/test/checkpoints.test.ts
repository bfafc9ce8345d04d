import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { init, key, normal } from '@thalweg/tensor';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import {
  accumulate,
  adam,
  averageWeights,
  bestWeights,
  createCheckpoints,
  createTrainer,
  earlyStopping,
  memoryStore,
  minibatches,
  reduceOnPlateau,
  resetOptimizer,
  sgd,
  train,
  validation,
} from '../src/index.js';
import { folderStore } from '../src/node/index.js';

beforeAll(() => init());

/** A fit in which everything has state: a chain, moments, a sum of gradients and each callback. */
async function run(store, { steps = 24, stopAt, size = 3, patience = 99, spoil, optimizer, ...rest } = {}) {
  const w = tf.tidy(() => tf.variable(tf.zeros([size])));
  const objective = {
    init: (key) => ({ chain: normal(key, [size]), unused: undefined }),
    evaluate(key, batch, state) {
      const chain = tf.add(tf.mul(state.chain, 0.9), normal(key, [size]));
      const loss = tf.mean(tf.square(tf.sub(tf.add(w, chain), batch)));
      return { loss, metrics: {}, state: { ...state, chain } };
    },
  };
  optimizer ??= accumulate(adam({ learningRate: 0.3 }), { steps: 2 });
  using trainer = createTrainer({ parameters: { w }, objective, optimizer, key: key(1) });
  const rows = tf.tidy(() => minibatches(normal(key(2), [10, size]), { key: key(3), batchSize: 4 }));
  const average = averageWeights({ decay: 0.8 });
  const evaluate = () => average.apply(() => ({ validationLoss: Math.abs(w.dataSync()[0] - 0.2) }));
  const callbacks = [
    average,
    validation({ every: 2, evaluate }),
    reduceOnPlateau({ patience: 2, factor: 0.7 }),
    earlyStopping({ patience }),
    resetOptimizer({ afterStep: 9 }),
    bestWeights({ average }),
  ];
  const controller = new AbortController();
  try {
    const { stopReason } = await train(trainer, {
      batches: (step) => tf.mul(rows(step), step === spoil ? Number.NaN : 1),
      steps,
      callbacks,
      checkpoints: createCheckpoints(store, { keep: 3 }),
      saveEvery: 5,
      signal: controller.signal,
      onStep: ({ step }) => step === stopAt && controller.abort(new Error('stopped')),
      ...rest,
    });
    return { stopReason, trainer: trainer.snapshot(), callbacks: callbacks.map((c) => c.snapshot?.()) };
  } finally {
    w.dispose();
  }
}

test('a fit that is stopped at any step saves it, and ends as if it never stopped', async () => {
  const tensors = tf.memory().numTensors;
  const whole = await run(memoryStore());
  expect(whole.trainer.rateScale).toBeLessThan(1);
  const store = memoryStore();
  for (let stopAt = 1; stopAt < 24; stopAt++) {
    await expect(run(store, { stopAt })).rejects.toThrow('stopped');
    expect(Math.max(...(await store.list()))).toBe(stopAt);
  }
  expect(await run(store)).toEqual(whole);
  expect(await run(store, { onStep: () => expect.unreachable() })).toEqual(whole);
  expect(tf.memory().numTensors).toBe(tensors);
});

test('a finished fit goes on to more steps, unless it stopped early', async () => {
  const [store, stopped] = [memoryStore(), memoryStore()];
  await run(store, { steps: 12 });
  expect(await run(store)).toEqual(await run(memoryStore()));
  const early = await run(stopped, { patience: 2 });
  expect(early.trainer.stepsDone).toBeLessThan(24);
  expect(await run(stopped, { patience: 2, steps: 50 })).toEqual(early);
});

test('a loss that is not finite saves the step before', async () => {
  const store = memoryStore();
  await expect(run(store, { spoil: 7 })).rejects.toThrow('diverged at step 8');
  expect(await store.list()).toEqual([5, 7]);
  expect(await run(store)).toEqual(await run(memoryStore()));
});

test.each([
  [{ size: 4 }, 'the parameter w is of shape [4], but was of shape [3]'],
  [{ optimizer: sgd() }, 'another optimiser'],
  [{ callbacks: [] }, 'saved with the callbacks [averageWeights, '],
  [{ steps: 3 }, 'steps must be that or more'],
])('a checkpoint of another fit is refused: %#', async (options, cause) => {
  const store = memoryStore();
  await run(store, { steps: 6 });
  await expect(run(store, options)).rejects.toThrow(cause);
});

test('a state comes back exactly, with what JSON lacks', async () => {
  const checkpoints = createCheckpoints(memoryStore());
  const state = {
    numbers: [Number.NaN, Number.NEGATIVE_INFINITY, -0, 0.1 + 0.2, undefined, null],
    'a/b': Float64Array.of(Math.PI),
    a: { b: Int32Array.of(-1), $: ['array', 'text'] },
  };
  await checkpoints.save(1, state);
  expect(await checkpoints.load()).toStrictEqual(state);
  await expect(checkpoints.save(2, { seen: new Set() })).rejects.toThrow('state/seen cannot be saved');
});

test('any flipped bit or cut in the newest checkpoint falls back to the one before', async () => {
  const [store, notices] = [memoryStore(), []];
  const checkpoints = createCheckpoints(store, { onNotice: (message) => notices.push(message) });
  for (const step of [1, 2]) await checkpoints.save(step, { step, values: Float32Array.of(step, 5) });
  const sound = await store.read(2);
  for (let i = 0; i < sound.length; i++) {
    for (const bytes of [sound.with(i, sound[i] ^ (1 << (i % 8))), sound.slice(0, i)]) {
      await store.write(2, bytes);
      expect((await checkpoints.load()).step).toBe(1);
    }
  }
  expect(notices).toEqual(Array(2 * sound.length).fill(expect.stringContaining('step 2, which is damaged')));
});

test('a folder keeps the newest few, drops an abandoned future, and spares other files', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-checkpoints-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'notes.txt'), '');
  writeFileSync(join(folder, `.${crypto.randomUUID()}.tmp`), '');
  const checkpoints = createCheckpoints(folderStore(folder), { keep: 3 });
  for (const step of [1, 2, 3, 9, 4]) await checkpoints.save(step, step);
  expect(readdirSync(folder)).toEqual(['notes.txt', ...[2, 3, 4].map((i) => `step-0000000${i}.safetensors`)]);
  expect(await checkpoints.load()).toBe(4);
});
