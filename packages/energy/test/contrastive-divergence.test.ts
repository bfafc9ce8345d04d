import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { langevin, mala } from '@thalweg/samplers';
import { grad, init, key, normal } from '@thalweg/tensor';
import { adam, createTrainer, minibatches, train } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import { contrastiveDivergence, doubleWell, harmonic } from '../src/index.js';
import torchebm from './fixtures/torchebm.json';

await init({ threads: 1 });

/** A sampler that moves by a known rule. */
const moving = (move) => ({
  init: (position) => ({ position: tf.clone(position) }),
  step: (_, { position }) => ({ state: { position: move(position) }, info: {} }),
});

test("gives TorchEBM's loss for the same samples", () => {
  const objective = contrastiveDivergence(doubleWell(), {
    sampler: moving(() => tf.tensor(torchebm.samples)),
  });
  const x = tf.tensor(torchebm.x);
  expectClose(objective.evaluate(key(0), x, objective.init(key(0), x)).loss, torchebm.loss);
});

test.each([
  [false, [13, 14]],
  [true, [6, 7]],
])('with persistent: %s, the second update ends at %j', (persistent, expected) => {
  const objective = contrastiveDivergence(doubleWell(), {
    sampler: moving((x) => tf.add(x, 1)),
    steps: 3,
    persistent,
  });
  const [first, second] = [tf.tensor([[0], [1]]), tf.tensor([[10], [11]])];
  const { state } = objective.evaluate(key(0), first, objective.init(key(0), first));
  expectClose(objective.evaluate(key(1), second, state).state.position, expected);
});

describe('the replay buffer', () => {
  const counting = (_, shape) => tf.reshape(tf.range(0, shape[0]), shape);
  const replay = (options, move = (x) => tf.add(x, 100)) =>
    contrastiveDivergence(doubleWell(), { sampler: moving(move), steps: 1, persistent: true, ...options });
  const batch = tf.zeros([3, 1]);

  test('starts from fresh draws, every one warmed up', () => {
    const { buffer } = replay({ bufferSize: 7, fresh: counting, warmup: 2 }).init(key(0), batch);
    expectClose(buffer, [202, 203, 204, 205, 206, 207, 208]);
  });

  test('lends distinct rows of every age, and drops its oldest for the new samples', () => {
    const objective = replay({ bufferSize: 7, fresh: counting, restartProbability: 0 });
    const first = objective.init(key(0), batch);
    const seen = new Set();
    for (let seed = 0; seed < 20; seed++) {
      const { position, buffer } = objective.evaluate(key(seed), batch, first).state;
      expectClose(buffer, [5, 6, 7, 8, position]);
      expect(new Set(position.dataSync()).size).toBe(3);
      for (const value of position.dataSync()) seen.add(value);
    }
    expect([...seen].sort()).toEqual([102, 103, 104, 105, 106, 107, 108]);
  });

  test('restarts its share of chains from new draws, not from old samples', () => {
    const objective = replay({ bufferSize: 4000, chains: 4000, restartProbability: 0.25 }, tf.clone);
    const state = { ...objective.init(key(0), batch), buffer: tf.fill([4000, 1], 50) };
    const restarted = objective
      .evaluate(key(1), batch, state)
      .state.position.dataSync()
      .filter((x) => x !== 50);
    expectClose(restarted.length / 4000, 0.25, 0.03);
    expectClose(tf.moments(restarted), { mean: 0, variance: 1 }, 0.15);
  });
});

test('jitter blurs the data', () => {
  const objective = contrastiveDivergence(harmonic(), { sampler: moving(tf.clone), steps: 1, jitter: 0.5 });
  const x = tf.zeros([4000, 2]);
  expectClose(objective.evaluate(key(0), x, objective.init(key(0), x)).metrics.dataEnergy, 0.25, 0.02);
});

test.each([
  [10, -2],
  [Number.NaN, Number.NaN],
  [1e30, Number.NaN],
])('with a lossLimit of 2, samples at %d give a loss of %d', (position, loss) => {
  const sampler = moving((x) => tf.fill(x.shape, position));
  const objective = contrastiveDivergence(harmonic(), { sampler, lossLimit: 2 });
  const x = tf.zeros([2, 1]);
  expect(objective.evaluate(key(0), x, objective.init(key(0), x)).loss.arraySync()).toBe(loss);
});

test('no gradient flows through the samples', () => {
  const slope = tf.variable(tf.scalar(3));
  const energy = (x) => tf.mul(slope, tf.sum(x, -1));
  const objective = contrastiveDivergence(energy, {
    sampler: moving((x) => tf.mul(x, slope)),
    steps: 1,
    regularization: 0,
  });
  const x = tf.ones([1, 1]);
  expectClose(grad(() => objective.evaluate(key(0), x, objective.init(key(0), x)).loss)(slope), 1 - 3);
});

test.each([
  ['plain', { steps: 10 }],
  ['persistent', { steps: 2, persistent: true, chains: 512 }],
])("%s training recovers a Gaussian's mean and scale", async (_, options) => {
  const parameters = { mean: tf.variable(tf.zeros([2])), logScale: tf.variable(tf.zeros([2])) };
  const energy = (x) =>
    tf.mul(0.5, tf.sum(tf.square(tf.div(tf.sub(x, parameters.mean), tf.exp(parameters.logScale))), -1));
  const data = tf.add(tf.mul(normal(key(1), [8192, 2]), [0.5, 1.5]), [1, -2]);
  using trainer = createTrainer({
    parameters,
    objective: contrastiveDivergence(energy, {
      sampler: mala(energy),
      regularization: 0,
      adapt: true,
      ...options,
    }),
    optimizer: adam({ learningRate: (step) => 0.05 * (1 - step / 600) }),
    key: key(2),
  });
  const acceptances = [];
  const onStep = ({ metrics }) => acceptances.push(metrics.acceptance);
  await train(trainer, { batches: minibatches(data, { key: key(3), batchSize: 512 }), steps: 600, onStep });
  expectClose([parameters.mean, tf.exp(parameters.logScale)], [1, -2, 0.5, 1.5], 0.04);
  expectClose(tf.mean(acceptances.slice(-100)), 0.574, 0.02);
});

const build = (options) =>
  contrastiveDivergence(doubleWell(), { sampler: langevin(doubleWell()), ...options });

test.each([
  [() => contrastiveDivergence(doubleWell()), 'sampler.step must be a function'],
  [() => build({ steps: 0 }), 'steps must be a whole number'],
  [() => build({ chains: 8 }), 'chains needs persistent: true'],
  [() => build({ bufferSize: 8 }), 'bufferSize needs persistent: true'],
  [() => build({ persistent: true, bufferSize: 8, chains: 9 }), 'bufferSize must be at least chains'],
  [() => build({ persistent: true, restartProbability: 2 }), 'must be a number from 0 to 1'],
  [() => build({ persistent: true, fresh: normal }), 'fresh needs a bufferSize'],
  [
    () => build({ persistent: true, bufferSize: 4, fresh: () => tf.ones([4]) }).init(key(0), tf.ones([2, 2])),
    'fresh must give float32 of shape [4, 2]',
  ],
  [() => build({ adapt: true }), 'adapt needs a sampler that can tune'],
  [() => build({ kSteps: 3 }), 'there is no option "kSteps"'],
  [() => build({}).init(key(0), tf.zeros([0, 2])), 'at least one row'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
