import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, expectSameOnEveryBackend } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { init, key, normal } from '@thalweg/tensor';
import { describe, expect, test, vi } from 'vitest';
import { adam, createTrainer, minibatches, train } from '../src/index.js';

await init();

/** Fits a mean, with an objective that draws noise and counts its evaluations in its state. */
function setUp(options = {}) {
  const mean = tf.variable(tf.zeros([2]));
  const evaluate = vi.fn((source, batch, count) => ({
    loss: tf.mean(tf.square(tf.sub(tf.add(batch, tf.mul(normal(source, batch.shape), 0.1)), mean))),
    metrics: { count, noise: normal(source, []) },
    state: tf.add(count, 1),
  }));
  const objective = { init: () => tf.scalar(0), evaluate };
  const optimizer = adam({ learningRate: 0.1 });
  const trainer = createTrainer({ parameters: { mean }, objective, optimizer, key: key(0), ...options });
  return { mean, trainer, evaluate };
}
const batches = () => tf.tensor([[1, -2]]);

describe('a trainer', () => {
  test('threads the state, draws anew at each step, and compiles once', () => {
    const { trainer, evaluate } = setUp();
    const reports = [trainer.step(batches())];
    evaluate.mockClear();
    reports.push(trainer.step(batches()), trainer.step(batches()));
    expect(reports.flatMap(({ step, metrics }) => [step, metrics.count])).toEqual([1, 0, 2, 1, 3, 2]);
    expect(new Set(reports.map(({ metrics }) => metrics.noise)).size).toBe(3);
    expect(evaluate).not.toHaveBeenCalled();
  });

  test('leaves frozen and unused parameters as they are', () => {
    const [free, frozen, unused] = [true, false, true].map((trainable) =>
      tf.variable(tf.scalar(1), trainable),
    );
    setUp({ parameters: { free, frozen, unused }, objective: () => tf.mul(free, frozen) }).trainer.step(null);
    expectClose([free, frozen, unused], [0.9, 1, 1]);
  });

  test.each([0, 2])('is unchanged by a step that is not finite, after %i good ones', (count) => {
    const [hit, spared] = [setUp(), setUp()];
    for (const { trainer } of [hit, spared]) for (let i = 0; i < count; i++) trainer.step(batches());
    const bad = tf.tensor([[Number.NaN, 0]]);
    const message = expect.stringContaining(`diverged at step ${count + 1}: the loss was NaN`);
    expectNoLeak(() => {
      expect(() => hit.trainer.step(bad)).toThrow(expect.objectContaining({ code: 'diverged', message }));
    });
    expect(hit.trainer.step(batches())).toEqual(spared.trainer.step(batches()));
    expectClose(hit.mean, spared.mean, 0);
  });

  test.each([
    ['the gradient', 0, (x) => tf.sqrt(x), 0.1],
    ["the optimiser's state", 0, (x) => tf.mul(x, 1e25), 0.1],
    ['a parameter', 3e38, (x) => tf.neg(x), 1e38],
  ])('stops when the loss is finite but %s would not be', (_, start, loss, learningRate) => {
    const x = tf.variable(tf.scalar(start));
    const { trainer } = setUp({
      parameters: { x },
      objective: () => loss(x),
      optimizer: adam({ learningRate }),
    });
    expect(() => trainer.step(null)).toThrow('diverged at step 1: an update was not finite');
    expect([x.arraySync(), trainer.stepsDone]).toEqual([Math.fround(start), 0]);
  });

  test('frees its state, but not the parameters', () => {
    const batch = batches();
    const { trainer } = setUp();
    expectNoLeak(() => {
      trainer.step(batch);
      trainer.dispose();
    });
    expect(() => trainer.step(batch)).toThrow('disposed');
  });

  test('gives the same on every backend', () =>
    expectSameOnEveryBackend(() => {
      const { trainer, mean } = setUp();
      const rows = minibatches(normal(key(1), [10, 2]), { key: key(2), batchSize: 4 });
      return [Array.from({ length: 8 }, (_, step) => trainer.step(rows(step))), mean];
    }));
});

describe('fit', () => {
  test('converges, with a flat count of tensors', async () => {
    const { trainer, mean } = setUp();
    const counts = new Set();
    await train(trainer, { batches, steps: 1000, onStep: () => counts.add(tf.memory().numTensors) });
    expect([counts.size, trainer.stepsDone]).toEqual([1, 1000]);
    expectClose(mean, [1, -2], 0.15);
  });

  test('stops between steps when aborted, and goes on as if it had not', async () => {
    const [stopped, whole] = [setUp(), setUp()];
    const rows = minibatches(normal(key(1), [10, 2]), { key: key(2), batchSize: 4 });
    const controller = new AbortController();
    const onStep = async ({ step }) =>
      step === 3 && controller.abort(await Promise.resolve(new Error('enough')));
    await expect(
      train(stopped.trainer, { batches: rows, steps: 9, onStep, signal: controller.signal }),
    ).rejects.toThrow('enough');
    expect(stopped.trainer.stepsDone).toBe(3);
    for (const { trainer } of [stopped, whole]) await train(trainer, { batches: rows, steps: 9 });
    expectClose(stopped.mean, whole.mean, 0);
  });

  test('lets a timer abort it', async () => {
    const endless = train(setUp().trainer, { batches, steps: 1e9, signal: AbortSignal.timeout(1) });
    await expect(endless).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

describe('minibatches', () => {
  const ids = [...Array(10).keys()];
  const make = (batchSize) => minibatches(tf.tensor(ids), { key: key(0), batchSize });

  test.each([1, 3, 5, 10, 64])('of size %i use every row once in each epoch, in a new order', (batchSize) => {
    const rows = make(batchSize);
    const seen = Array.from({ length: 30 }, (_, step) => rows(step).arraySync()).flat();
    expect(seen).toHaveLength(30 * Math.min(batchSize, 10));
    const epochs = [0, 10, 20].map((start) => seen.slice(start, start + 10));
    for (const epoch of epochs) expect(epoch.toSorted()).toEqual(ids);
    expect(new Set(epochs.map(String)).size).toBe(3);
  });

  test('depend on the step alone, and leak nothing', () => {
    const rows = make(3);
    for (const step of [7, 0, 3]) expectClose(rows(step), make(3)(step), 0);
    expectNoLeak(() => rows(100));
  });

  test('keep the rows of a tree together, with their types, after the data is disposed', () => {
    const data = { x: tf.tensor(ids.map((id) => [id, -id])), y: tf.tensor1d(ids, 'int32') };
    const rows = minibatches(data, { key: key(0), batchSize: 4 });
    tf.dispose(data);
    const { x, y } = rows(2);
    expect(y.dtype).toBe('int32');
    expectClose(
      x,
      y.arraySync().map((id) => [id, -id]),
      0,
    );
  });
});

test.each([
  [() => setUp({ parameters: {} }), 'there is no trainable parameter'],
  [() => setUp({ parameters: { x: tf.ones([1]) } }), 'parameter x must be a tf.Variable'],
  [() => setUp({ optimizer: adam }), 'optimizer.update must be a function'],
  [() => setUp({ objective: (_, batch) => batch }).trainer.step(batches()), 'the loss must be a scalar'],
  [() => minibatches([tf.ones([2]), tf.ones([3])], { key: key(0), batchSize: 1 }), 'the same number of rows'],
  [() => minibatches([1, 2], { key: key(0), batchSize: 1 }), 'got an array of 2'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
