import * as tf from '@tensorflow/tfjs-core';
import { expectClose, generativeModelContract } from '@thalweg/contracts';
import { defineModule, linear, mlp, parameter } from '@thalweg/layers';
import { compile, foldIn, grad, init, jacobian, key, normal } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { couplingFlow, gan, patchDiscriminator, vae } from '../src/index.js';

await init({ threads: 1 });

const net = (seed, inputs, outputs, options = {}) =>
  mlp({ key: key(seed), inputs, hidden: [4], outputs, ...options });
const classes = (rows) => ({ condition: tf.tensor1d([0, 2, 1, 2].slice(0, rows), 'int32') });
const scalars = (rows) => ({ condition: normal(key(5), [rows, 2]) });
/** Unlike the default, its layers do not start as the identity. */
const bentFlow = (options) =>
  couplingFlow({ key: key(0), layers: 2, bins: 4, network: (sizes) => linear(sizes), ...options });
const affine = (weight, bias) => defineModule({}, (x) => tf.add(tf.matMul(x, tf.tensor2d(weight)), bias));

describe.each([
  [
    'vae',
    () => vae({ encoder: net(1, 6, 4), decoder: net(2, 5, 6), latent: 2, scale: 'decoded', classes: 3 }),
    classes,
  ],
  ['couplingFlow', () => bentFlow({ shape: 3, conditions: 2 }), scalars],
  [
    'gan',
    () =>
      gan({
        generator: net(1, 5, 3),
        discriminator: net(2, 6, 1),
        latent: 2,
        classes: 3,
        gradientPenalty: 1,
        instanceNoise: 0.1,
      }),
    classes,
  ],
])('%s', (_, make, conditioning) => {
  test.each(generativeModelContract(make, [3], conditioning))('%s', (_, check) => check());
});

describe('vae', () => {
  // With x = 2z + 1 + N(0, 1), p(x) = N(1, 5) and p(z | x) = N(0.4 (x − 1), 0.2).
  const gaussian = (encoder, options = {}) =>
    vae({ encoder, decoder: affine([[2]], 1), latent: 1, scale: 1, ...options });
  const x = tf.tensor2d([[-1], [1], [2.5]]);
  const truth = [-1, 1, 2.5].map((value) => -((value - 1) ** 2) / 10 - Math.log(10 * Math.PI) / 2);

  test('has a bound that is tight at the true posterior', () => {
    const logVariance = 16 * Math.atanh(Math.log(0.2) / 16);
    expectClose(gaussian(affine([[0.4, 0]], [-0.4, logVariance])).lowerBound(key(0), x, 1), truth);
  });

  test('has a bound that rises from the ELBO to the density', () => {
    const model = gaussian(affine([[0, 0]], [0, 0]));
    const bound = compile((source, draws) => model.lowerBound(source, x, draws));
    const mean = (draws) => tf.mean(tf.stack(Array.from({ length: 200 }, (_, i) => bound(key(i), draws))), 0);
    const [one, four] = [1, 4].map((draws) => mean(draws).arraySync());
    for (const i of [0, 1, 2]) expect([one[i] < four[i], four[i] < truth[i]]).toEqual([true, true]);
    expectClose(bound(key(0), 20_000), truth, 0.02);
  });

  test('weighs the divergence by beta, and charges each value at least its free bits', () => {
    const encoder = affine([[0, 0, 0, 0]], [2, 0, 0, 0]);
    const model = vae({
      encoder,
      decoder: affine([[0], [0]], 0),
      latent: 2,
      scale: 1,
      beta: 4,
      freeBits: 0.5,
    });
    const reconstruction = 0.5 + Math.log(2 * Math.PI) / 2;
    expectClose(model.terms(key(0), tf.ones([3, 1])), {
      reconstruction,
      divergence: 2,
      loss: reconstruction + 4 * 2.5,
    });
  });

  test.each([
    ['gaussian', { scale: 2 }, 1, 4, -Math.log(8 * Math.PI) / 2 - 1 / 8],
    ['laplace', { scale: 2 }, 1, 8, -Math.log(4) - 1 / 2],
    ['bernoulli', {}, 0.7311, 0.1966, -Math.log(1 + Math.E)],
  ])('draws from and scores by the %s likelihood', (likelihood, options, mean, variance, atZero) => {
    const model = vae({
      encoder: affine([[0, 0]], 0),
      decoder: affine([[0]], 1),
      latent: 1,
      likelihood,
      ...options,
    });
    expectClose(tf.moments(model.generate(key(0), 40_000)), { mean, variance }, 0.03);
    expectClose(model.lowerBound(key(0), tf.zeros([1, 1]), 1), [atZero]);
  });

  test('interpolates from one reconstruction to another', () => {
    const model = gaussian(affine([[0.4, 0]], [-0.4, 0]));
    expectClose(model.interpolate(tf.tensor2d([[1]]), tf.tensor2d([[6]]), 3), [1, 3, 5]);
  });
});

describe('couplingFlow', () => {
  test.each([0, 4])('with %i bins, inverts, and has the determinant of its Jacobian', (bins) => {
    const model = bentFlow({ shape: 2, bins });
    const x = tf.tensor2d([
      [0.3, -1.2],
      [5, -4.5],
    ]);
    expectClose(model.decode(model.encode(x)), x, 1e-3);
    for (const row of tf.split(x, 2)) {
      const [a, b, c, d] = jacobian((point) => model.encode(point))(row).dataSync();
      const [u, v] = model.encode(row).dataSync();
      expectClose(
        model.logProb(row),
        [Math.log((a * d - b * c) / (2 * Math.PI)) - (u * u + v * v) / 2],
        1e-3,
      );
    }
  });

  test('has a density that integrates to 1, with the mean of its draws', () => {
    const model = bentFlow({ shape: 1 });
    const grid = tf.reshape(tf.linspace(-40, 40, 16_001), [-1, 1]);
    const mass = tf.mul(tf.exp(model.logProb(grid)), 0.005);
    expectClose(tf.sum(mass), 1, 1e-3);
    expectClose(tf.mean(model.generate(key(0), 20_000)), tf.dot(mass, grid), 0.05);
  });

  test('starts as the standard normal, and changes every value of an image', () => {
    expectClose(couplingFlow({ key: key(0), shape: 2, hidden: [4] }).logProb(tf.ones([1, 2])), [
      -1 - Math.log(2 * Math.PI),
    ]);
    const model = bentFlow({ shape: [3, 2, 2], layers: 4 });
    const x = normal(key(1), [2, 3, 2, 2]);
    expect(tf.min(tf.abs(tf.sub(model.encode(x), x))).arraySync()).toBeGreaterThan(0);
    expectClose(model.decode(model.encode(x)), x, 1e-3);
  });
});

describe('gan', () => {
  // G(z) = g and D(x) = w x, on real rows that are all 1.
  const sigmoid = (x) => 1 / (1 + Math.exp(-x));
  const [g, w] = [-0.5, 0.4];
  test.each([
    ['nonSaturating', -w * sigmoid(-w * g), -sigmoid(-w) + g * sigmoid(w * g)],
    ['hinge', -w, g - 1],
    ['leastSquares', 2 * w * (w * g - 1), 2 * (w - 1) + 2 * w * g * g],
  ])(
    'gives each player of the %s game the gradient of its own cost',
    (game, forGenerator, forDiscriminator) => {
      const [offset, slope] = [g, w].map((value) => parameter(() => tf.scalar(value)));
      const model = gan({
        generator: defineModule({ offset }, (z) => tf.add(tf.zerosLike(z), offset)),
        discriminator: defineModule({ slope }, (x) => tf.mul(x, slope)),
        latent: 1,
        game,
        gradientPenalty: 3,
      });
      const gradient = grad(() => model.loss(key(0), tf.ones([4, 1])))([offset, slope]);
      expectClose(gradient, [forGenerator, forDiscriminator + 3 * w]);
      slope.assign(tf.scalar(0));
      if (game !== 'leastSquares') expectClose(model.loss(key(0), tf.ones([4, 1])), 0);
    },
  );

  test('has a patch discriminator whose scores see only their own patches', () => {
    const discriminator = patchDiscriminator({ key: key(0), inputs: 1, channels: [2] });
    const image = normal(foldIn(key(0), 1), [1, 1, 20, 1]);
    expect(discriminator.forward(image).shape).toEqual([1, 1, 10, 1]);
    const reach = grad((x) => tf.slice(discriminator.forward(x), [0, 0, 5, 0], [1, 1, 1, 1]))(image);
    expect(reach.dataSync().filter(Boolean)).toHaveLength(8);
  });
});

test.each([
  [() => bentFlow({ shape: 2 }).generate(key(0), 4, classes(4)), /takes no condition/],
  [() => bentFlow({ shape: 2, classes: 3 }).generate(key(0), 4), /must be int32/],
  [() => bentFlow({ shape: 2, classes: 2 }).generate(key(0), 4, classes(4)), /unknown class 2/],
  [() => bentFlow({ shape: 2 }).logProb(tf.ones([1, 3])), /shape \[n, 2\] with/],
  [() => bentFlow({ shape: 2 }).loss(key(0), tf.ones([1, 2]), { field: tf.ones([1]) }), /no "field"/],
  [
    () => vae({ encoder: net(1, 3, 2), decoder: net(2, 2, 3), latent: 2 }).encode(tf.ones([1, 3])),
    /the encoder must give/,
  ],
  [
    () => vae({ encoder: net(1, 3, 4), decoder: net(2, 2, 3), latent: 2, likelihood: 'bernoulli', scale: 1 }),
    /no scale/,
  ],
  [
    () =>
      gan({ generator: net(1, 2, 2), discriminator: net(2, 3, 1), latent: 2 }).loss(key(0), tf.ones([1, 3])),
    /the generator must give/,
  ],
])('refuses bad input %#', (call, message) => expect(call).toThrow(message));
