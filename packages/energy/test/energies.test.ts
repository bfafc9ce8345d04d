import * as tf from '@tensorflow/tfjs-core';
import { energyContract, expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { linear, mlp } from '@thalweg/layers';
import { grad, hessian, init, key, valueAndGrad } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  ackley,
  doubleWell,
  funnel,
  gaussian,
  gaussianMixture,
  harmonic,
  mlpEnergy,
  neuralEnergy,
  noiseConditional,
  rastrigin,
  residualEnergy,
  rosenbrock,
  sumEnergies,
  tempered,
} from '../src/index.js';
import torchebm from './fixtures/torchebm.json';

await init({ threads: 1 });

const { mean, covariance } = torchebm;
const sizes = { key: key(0), inputs: 3, hidden: [8, 8] };

const components = [{ weight: 3, mean, covariance }, { mean: [-6, 0, 0] }];

describe.each([
  ['doubleWell', () => doubleWell()],
  ['gaussian', () => gaussian({ mean, covariance })],
  ['gaussianMixture', () => gaussianMixture({ components })],
  ['harmonic', () => harmonic()],
  ['rosenbrock', () => rosenbrock({ b: 5 })],
  ['rastrigin', () => rastrigin()],
  ['ackley', () => ackley()],
  ['funnel', () => funnel()],
  ['a tempered sum', () => tempered(sumEnergies(harmonic(), doubleWell()), { temperature: 2 })],
  ['one level of a conditional energy', () => noiseConditional(doubleWell()).at(0.5)],
  ['residualEnergy', () => residualEnergy({ key: key(0), inputs: 3, features: 4, blocks: 1 })],
])('%s', (_, make) => {
  test.each(energyContract(make, [3]))('%s', (_, check) => check());
});

test.each([
  ['double well', doubleWell()],
  ['wide double well', doubleWell({ barrierHeight: 0.5, wellPosition: 1.5 })],
  ['gaussian', gaussian({ mean, covariance })],
  ['unit gaussian', gaussian({ mean })],
  ['harmonic', harmonic()],
  ['stiff harmonic', harmonic({ stiffness: 2.5 })],
  ['rosenbrock', rosenbrock()],
  ['gentle rosenbrock', rosenbrock({ a: 2, b: 5 })],
  ['rastrigin', rastrigin()],
  ['gentle rastrigin', rastrigin({ a: 1.5 })],
  ['ackley', ackley()],
  ['gentle ackley', ackley({ a: 5, b: 0.5, c: 2 })],
])("%s gives TorchEBM's values and gradients", (name, energy) => {
  expectClose(valueAndGrad(energy)(tf.tensor(torchebm.x)), torchebm.energies[name]);
});

test("Ackley's minimum is 0, and its derivatives there are finite", () => {
  expectClose(valueAndGrad(ackley())(tf.zeros([1, 2])), [0, 0, 0]);
  expect(
    hessian(ackley())(tf.zeros([1, 2]))
      .dataSync()
      .every(Number.isFinite),
  ).toBe(true);
});

test('the funnel is a normal whose log variance is normal', () => {
  expectClose(
    funnel({ scale: 2 })(tf.tensor([[Math.log(4), 2, -4]])),
    Math.log(4) ** 2 / 8 + 2.5 + Math.log(4),
  );
});

test('sums add, tempering divides, and a level enters as its logarithm', () => {
  const x = tf.tensor([[2, 0]]);
  expectClose(tempered(sumEnergies(harmonic(), doubleWell()), { temperature: 4 })(x), (2 + 20) / 4);
  expectClose(noiseConditional(harmonic()).at(Math.exp(3))(x), 2 + 4.5);
});

describe('as a distribution', () => {
  const line = gaussianMixture({
    components: [{ weight: 3, mean: [-5], covariance: [[0.25]] }, { mean: [5] }],
  });

  test("a Gaussian's draws have its moments, and their mean log density is minus its entropy", () => {
    const density = gaussian({ mean, covariance });
    const x = density.generate(key(0), 20000);
    const deviations = tf.sub(x, mean);
    expectClose(
      [tf.mean(x, 0), tf.div(tf.matMul(deviations, deviations, true), 20000)],
      [mean, covariance],
      0.04,
    );
    const determinant = 0.578;
    expectClose(
      tf.mean(density.logProb(x)),
      -0.5 * Math.log((2 * Math.PI * Math.E) ** 3 * determinant),
      0.01,
    );
    expectNoLeak(() => [density.generate(key(0), 2), density.logProb(x)]);
  });

  test('a mixture integrates to 1, and its draws have its weights and moments', () => {
    expectClose(tf.sum(tf.exp(tf.neg(line(tf.reshape(tf.linspace(-12, 12, 241), [-1, 1]))))), 10, 1e-4);
    const x = line.generate(key(0), 20000);
    expectClose([tf.mean(tf.cast(tf.less(x, 0), 'float32')), tf.mean(tf.square(x))], [0.75, 25.4375], 0.01);
    expectNoLeak(() => [line.generate(key(0), 2), line.logProb(x)]);
  });

  test('a mixture keeps its gradient far from every component', () => {
    expectClose(grad(line)(tf.tensor([[1005]])), 1000);
  });
});

test('a mean and a covariance can be tensors or typed arrays', () => {
  const x = tf.tensor(torchebm.x);
  const typed = {
    mean: Float64Array.from(mean),
    covariance: covariance.map((row) => Float64Array.from(row)),
  };
  const components = [{ mean: tf.tensor(mean), covariance: tf.tensor(covariance) }, typed];
  expectClose(gaussianMixture({ components }).logProb(x), gaussian({ mean, covariance }).logProb(x));
});

test('a formula takes any shape of event, flattened', () => {
  const images = tf.reshape(tf.linspace(-1, 1, 12), [2, 3, 2]);
  expectClose(rosenbrock()(images), rosenbrock()(tf.reshape(images, [2, 6])), 0);
});

describe('mlpEnergy', () => {
  const make = () => mlpEnergy(sizes);
  test.each(energyContract(make, [3]))('as an energy %s', (_, check) => check());
  test.each(layerContract(make, { input: [4, 3], output: [4] }))('as a module %s', (_, check) => check());

  test('is the output of its network', () => {
    const x = tf.tensor(torchebm.x);
    expectClose(make()(x), mlp({ ...sizes, outputs: 1 }).forward(x), 0);
  });
});

test.each([
  [() => doubleWell({ barrierHeight: -1 }), 'barrierHeight must be a positive number'],
  [() => doubleWell()(tf.ones([3])), 'doubleWell: expected float32 of shape [n, d]'],
  [() => gaussian({ mean: [] }), 'mean must be a list of finite numbers'],
  [() => gaussian({ mean, covariance: [[1]] }), 'must be 3 × 3'],
  [
    () => gaussian({ mean: [0], covariance: [[-1]] }),
    'the covariance must be symmetric and positive definite',
  ],
  [() => gaussian({ mean: [0, 0], covariance: [1, 2] }), 'must be 2 × 2, like the mean, got an array of 2'],
  [() => gaussian({ mean: tf.variable(tf.zeros([2])) }), 'mean is fixed, so it cannot be a variable'],
  [
    () =>
      gaussian({
        mean: [0, 0],
        covariance: [
          [1, 0.5],
          [0, 1],
        ],
      }),
    'symmetric',
  ],
  [() => gaussian({ mean })(tf.ones([2, 2])), 'shape [n, 3], got float32 of shape [2, 2]'],
  [() => gaussianMixture({ components: [] }), 'components must be a list'],
  [() => gaussianMixture({ components: [{ mean }, { mean: [0] }] }), 'component 1: mean must have length 3'],
  [() => gaussianMixture({ components: [{ mean, weight: -1 }] }), 'weight must be a positive number'],
  [
    () => gaussianMixture({ components: [{ mean: [0], covariance: [[0]] }] }),
    'component 0: the covariance must be symmetric',
  ],
  [() => harmonic({ k: 2 }), 'there is no option "k"'],
  [() => rosenbrock()(tf.ones([3, 1])), 'd at least 2'],
  [() => sumEnergies(), 'at least one energy'],
  [
    () => sumEnergies(harmonic(), (x) => x)(tf.ones([2, 2])),
    'term 1: for float32 of shape [2, 2] the energy must',
  ],
  [() => tempered(harmonic(), { temperature: 0 }), 'temperature must be a positive number'],
  [() => noiseConditional(harmonic())(tf.ones([2, 2])), 'call at(noiseScale)'],
  [() => mlpEnergy({ ...sizes, outputs: 2 }), 'there is no option "outputs"'],
  [
    () => neuralEnergy(linear({ key: key(0), inputs: 3, outputs: 2 }))(tf.ones([4, 3])),
    'one number for each row',
  ],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
