import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { grad, init, key, normal } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  denoisingScoreMatching,
  doubleWell,
  exactScoreMatching,
  harmonic,
  mlpEnergy,
  rosenbrock,
  slicedScoreMatching,
  sumEnergies,
  tempered,
} from '../src/index.js';
import torchebm from './fixtures/torchebm.json';

await init({ threads: 1 });

const evaluate = (objective, x) => objective.evaluate(key(1), x, objective.init(key(0), x));

describe("gives TorchEBM's loss", () => {
  const { exact, regularized, directions, sliced } = torchebm.scoreMatching;
  const energy = rosenbrock({ a: 2, b: 5 });
  const given = (_, shape) => tf.slice(directions, [0, 0, 0], shape);
  const slicedBy = (projections) =>
    slicedScoreMatching(energy, { projections, directions: given, varianceReduction: false });
  test.each([
    ['exact', exactScoreMatching(energy), exact],
    ['regularised', exactScoreMatching(energy, { regularization: 0.3 }), regularized],
    ['with 2 projections', slicedBy(2), sliced[2]],
    ['with 10 projections', slicedBy(10), sliced[10]],
  ])('%s', (_, objective, loss) => expectClose(evaluate(objective, tf.tensor(torchebm.x)).loss, loss));
});

test.each([
  ['exact', exactScoreMatching, {}, 1],
  ['sliced', slicedScoreMatching, {}, 1],
  ['denoising', denoisingScoreMatching, { noiseScale: 0.5 }, 0.8],
])('for E = a x²/2 and standard normal data, the %s loss has its minimum', (_, make, options, optimum) => {
  const x = normal(key(2), [40000, 1]);
  const slope = grad(
    (a) =>
      evaluate(
        make((y) => tf.mul(a, harmonic()(y)), options),
        x,
      ).loss,
  );
  // The loss is a parabola in a.
  const [atZero, atOne] = [0, 1].map((a) => slope(tf.scalar(a)).arraySync());
  expect(atOne).toBeGreaterThan(atZero);
  expectClose(atZero / (atZero - atOne), optimum, 0.03);
});

test.each([[[]], [[2, 2]], [[3, 2, 2]]])(
  'the Laplacian covers every axis of an event of shape %j',
  (event) => {
    const size = tf.util.sizeFromShape(event);
    const energy = (x) => tf.sum(tf.reshape(tf.square(x), [-1, size]), -1);
    for (const make of [exactScoreMatching, slicedScoreMatching]) {
      expectClose(evaluate(make(energy), tf.ones([3, ...event])).metrics, {
        laplacian: 2 * size,
        squaredScore: 4 * size,
      });
    }
  },
);

test.each(['rademacher', 'gaussian', 'sphere'])('%s directions are unbiased', (directions) => {
  const [energy, x] = [rosenbrock({ b: 1 }), tf.tensor(torchebm.x)];
  const exact = evaluate(exactScoreMatching(energy), x);
  for (const varianceReduction of [true, false]) {
    const { loss, metrics } = evaluate(
      slicedScoreMatching(energy, { directions, varianceReduction, projections: 4000 }),
      x,
    );
    expectClose([loss, metrics], [exact.loss, exact.metrics], 0.06);
  }
});

test.each([
  [{ noiseScale: 0.5 }, 4],
  [{ noiseScale: 0.5, weighting: 'variance' }, 1],
  [{ noiseScale: [0.5, 2] }, 1],
  [{ noiseScale: [0.5, 2], weighting: 'none' }, 2.125],
])('with %j, a flat energy in two dimensions has a denoising loss of %d', (options, loss) => {
  const flat = (x) => tf.mul(0, tf.sum(x, -1));
  expectClose(evaluate(denoisingScoreMatching(flat, options), tf.zeros([20000, 2])).loss, loss, 0.04);
});

test('schedules follow the updates, a penalty replaces the default, and a limit clamps', () => {
  const x = tf.zeros([2, 1]);
  const objective = exactScoreMatching(harmonic(), {
    regularization: (step) => step,
    penalty: () => tf.scalar(3),
    lossLimit: 4,
  });
  let state = objective.init(key(0), x);
  for (const expected of [-1, 2, 4]) {
    const result = objective.evaluate(key(0), x, state);
    expectClose(result.loss, expected);
    state = result.state;
  }
});

const relu = () => mlpEnergy({ key: key(0), inputs: 2, hidden: [4], activation: 'relu' });

test.each([
  [() => exactScoreMatching(relu()), 'Use a smooth activation'],
  [
    () => slicedScoreMatching(tempered(sumEnergies(relu(), harmonic()), { temperature: 2 })),
    'Use a smooth activation',
  ],
  [
    () =>
      evaluate(
        slicedScoreMatching((x) => tf.sum(tf.relu(x), -1)),
        tf.ones([2, 2]),
      ),
    'its Hessian is zero',
  ],
  [
    () => evaluate(exactScoreMatching(tf.square), tf.ones([2, 2])),
    'exactScoreMatching: for float32 of shape [2, 2]',
  ],
  [
    () =>
      evaluate(
        denoisingScoreMatching((x) => tf.sum(x)),
        tf.ones([2, 2]),
      ),
    'one number for each row',
  ],
  [() => evaluate(exactScoreMatching(harmonic()), tf.ones([1, 10000])), 'Use slicedScoreMatching'],
  [() => evaluate(exactScoreMatching(harmonic()), tf.ones([0, 2])), 'at least one row'],
  [() => exactScoreMatching(doubleWell(), { penalty: tf.mean }), 'penalty needs a regularization'],
  [() => exactScoreMatching(doubleWell(), { projections: 2 }), 'there is no option "projections"'],
  [() => slicedScoreMatching(doubleWell(), { directions: 'cube' }), 'one of rademacher, gaussian, sphere'],
  [() => slicedScoreMatching(doubleWell(), { projections: 0 }), 'projections must be a whole number'],
  [() => denoisingScoreMatching(doubleWell(), { noiseScale: 0 }), 'noiseScale must be a positive number'],
  [() => denoisingScoreMatching(doubleWell(), { noiseScale: [1, -1] }), 'noiseScale[1] must be a positive'],
  [() => denoisingScoreMatching(doubleWell(), { noiseScale: [] }), 'noiseScale.length must be'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
