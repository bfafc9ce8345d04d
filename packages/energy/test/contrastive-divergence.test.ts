import * as tf from '@tensorflow/tfjs-core';
import { expectClose, objectiveContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { langevin, mala } from '@thalweg/samplers';
import { grad, init, key, normal } from '@thalweg/tensor';
import { adam, createTrainer, fit, minibatches } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import { contrastiveDivergence, doubleWell, mlpEnergy } from '../src/index.js';
import torchebm from './fixtures/torchebm.json';

await init();

describe.each([
  ['plain', langevin, {}],
  ['persistent', langevin, { persistent: true }],
  ['persistent and tuning', mala, { persistent: true, chains: 11, adapt: true }],
])('%s', (_, makeSampler, options) => {
  const make = () => {
    const energy = mlpEnergy({ key: key(0), inputs: 2, hidden: [8] });
    const objective = contrastiveDivergence(energy, { sampler: makeSampler(energy), steps: 3, ...options });
    return { objective, parameters: energy.parameters, dispose: energy.dispose };
  };
  test.each(objectiveContract(make, [8, 2]))('%s', (_, check) => check());
});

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
  await fit(trainer, { batches: minibatches(data, { key: key(3), batchSize: 512 }), steps: 600, onStep });
  expectClose([parameters.mean, tf.exp(parameters.logScale)], [1, -2, 0.5, 1.5], 0.04);
  expectClose(tf.mean(acceptances.slice(-100)), 0.574, 0.02);
});

const build = (options) =>
  contrastiveDivergence(doubleWell(), { sampler: langevin(doubleWell()), ...options });

test.each([
  [() => contrastiveDivergence(doubleWell()), 'sampler.step must be a function'],
  [() => build({ steps: 0 }), 'steps must be a whole number'],
  [() => build({ chains: 8 }), 'chains needs persistent: true'],
  [() => build({ adapt: true }), 'adapt needs a sampler that can tune'],
  [() => build({ kSteps: 3 }), 'there is no option "kSteps"'],
  [() => build({}).init(key(0), tf.zeros([0, 2])), 'at least one row'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
