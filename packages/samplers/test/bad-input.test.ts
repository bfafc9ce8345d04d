import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { init } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import * as samplers from '../src/index.js';
import { growingMetric, halfSquare, run } from './support/targets.js';

await init({ threads: 1 });

const { hmc, langevin, mala, nesterov, nuts, parallelTempering, riemannianHmc } = samplers;
const once = (sampler, options) => run(sampler, tf.zeros([3, 2]), 1, { warmup: 0, ...options });

test.each([
  'underdampedLangevin',
  'randomWalk',
  'hmc',
  'riemannianHmc',
  'nuts',
  'gradientDescent',
  'nesterov',
])('%s refuses a bad step, option or energy by name', (name) => {
  const make = (energy, options) =>
    samplers[name](energy, { ...(name === 'riemannianHmc' && { metric: growingMetric }), ...options });
  expect(() => make(halfSquare, { stepSize: -1 })).toThrow(`${name}: stepSize must be a positive number`);
  expect(() => make(halfSquare, { mass: 1 })).toThrow(`${name}: there is no option "mass"`);
  expect(() => once(make(tf.square))).toThrow(`${name}: for float32 of shape [3, 2] the energy must give`);
});

test.each([
  [
    () =>
      hmc(halfSquare, {
        inverseMass: [
          [1, 2],
          [2, 1],
        ],
      }),
    'hmc: inverseMass must be symmetric and positive definite',
  ],
  [
    () =>
      hmc(halfSquare, {
        inverseMass: [
          [1, 0.5],
          [0, 1],
        ],
      }),
    'hmc: inverseMass must be symmetric',
  ],
  [() => hmc(halfSquare, { inverseMass: [[1, 0], [0]] }), 'hmc: inverseMass must be symmetric'],
  [() => hmc(halfSquare, { inverseMass: tf.ones([2, 3]) }), 'must be square, got [2, 3]'],
  [
    () => hmc(halfSquare, { inverseMass: Float32Array.of(1, -1) }),
    'inverseMass[1] must be a positive number',
  ],
  [() => hmc(halfSquare, { inverseMass: tf.tensor([1, 0]) }), 'inverseMass[1] must be a positive number'],
  [() => hmc(halfSquare, { inverseMass: tf.ones([2, 2, 2]) }), 'must be a number, a vector or a matrix'],
  [() => once(hmc(halfSquare, { inverseMass: [1] })), 'inverseMass must be of shape [2] or [2, 2]'],
  [() => hmc(halfSquare, { inverseMass: tf.eye(2), adaptMass: 'diagonal' }), 'needs a vector'],
  [() => hmc(halfSquare, { adaptMass: true }), 'adaptMass must be one of none, diagonal, dense'],
  [() => once(hmc(halfSquare, { adaptMass: 'dense' }), { warmup: 9 }), 'needs a warmup of at least 40'],
  [() => hmc(halfSquare, { leapfrogSteps: 0 }), 'leapfrogSteps must be a whole number'],
  [() => hmc(halfSquare, { jitter: 2 }), 'jitter must be a number from 0 to 1'],
  [() => nuts(halfSquare, { maxDepth: 21 }), 'maxDepth can be at most 20'],
  [() => once(mala((x) => tf.sqrt(halfSquare(x)))), 'the initial gradient of chain 0 is not finite'],
  [() => riemannianHmc(halfSquare), 'metric must be a function'],
  [
    () => once(riemannianHmc(halfSquare, { metric: halfSquare })),
    'the metric must give float32 of shape [3, 2]',
  ],
  [
    () => once(riemannianHmc(halfSquare, { metric: (x) => tf.sub(x, 1) })),
    'the initial metric of chain 0 is not positive definite',
  ],
  [() => parallelTempering(halfSquare, { temperatures: [2, 4] }), 'start at 1 and rise'],
  [
    () => parallelTempering(halfSquare, { temperatures: [1, Infinity] }),
    'temperatures[1] must be a positive',
  ],
  [() => parallelTempering(halfSquare, { sampler: hmc(halfSquare) }), 'sampler must be a function'],
  [() => langevin(halfSquare, { clamp: [1, 0] }), 'clamp must be [low, high]'],
  [() => nesterov(halfSquare, { momentum: 1 }), 'momentum must be below 1'],
  [() => once(hmc(halfSquare), { thin: 2 }), 'thin needs trajectory: true'],
  [() => once(hmc(halfSquare), { thin: 2, trajectory: true }), 'needs at least as many steps'],
  [() => once(hmc(halfSquare), { steps: 1e9, trajectory: true }), 'Raise thin'],
  [() => once(hmc(halfSquare), { steps: 2 ** 31 }), 'can add up to at most'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
