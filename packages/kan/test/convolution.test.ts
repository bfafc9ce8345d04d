import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { compile, grad, init, key, normal, uniform } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  augment,
  convBasisNames,
  convKan,
  convKanLayer,
  loadConvKan,
  saveConvKan,
} from '../src/convolution/index.js';
import cases from './fixtures/conv-kan.json' with { type: 'json' };

await init();

const tensorOf = ({ shape, values }) => tf.tensor(values, shape);
const layerOf = (options) => convKanLayer({ key: key(0), inputs: 2, outputs: 2, ...options });
const networkOf = (options) => convKan({ key: key(0), inputs: 1, outputs: 3, channels: [2, 4], ...options });

describe('a KAN convolution', () => {
  test.each(cases)('$options.basis in $options.dimensions dimensions matches PyTorch', (given) => {
    using layer = layerOf(given.options);
    for (const [path, stored] of Object.entries(given.parameters))
      layer.parameters[path].assign(tensorOf(stored));
    const forward = (x) => layer.forward(x, { training: true });
    expectClose(forward(tensorOf(given.x)), tensorOf(given.y), 1e-4);
    expectClose(grad((x) => tf.sin(forward(x)))(tensorOf(given.x)), tensorOf(given.gradient), 2e-4);
  });

  describe.each(convBasisNames)('over the %s basis', (basis) => {
    const make = () => layerOf({ basis, groups: 2, stride: 2, activation: 'tanh' });
    const contract = layerContract(make, {
      input: [2, 4, 5, 2],
      output: [2, 2, 3, 2],
      context: () => ({ training: true }),
    });
    test.each(contract)('%s', (_, check) => check());
  });

  test("an image's result does not depend on its batch, and a flat image gives finite values", () => {
    const images = tf.concat([tf.ones([1, 4, 4, 2]), normal(key(1), [1, 4, 4, 2])]);
    using layer = layerOf({ basis: 'legendre' });
    expectClose(layer.forward(tf.slice(images, 0, 1)), tf.slice(layer.forward(images), 0, 1));
  });

  test.each([
    [
      { groups: 4, inputs: 6, outputs: 8 },
      /groups must divide a layer's 6 input and 8 output channels, got 4/,
    ],
    [{ basis: 'fourier' }, /basis must be one of spline, radial/],
    [{ basis: 'gram', intervals: 3 }, /with the gram basis: there is no option "intervals"/],
    [{ size: 3 }, /with the spline basis: there is no option "size"/],
    [{ degree: 8 }, /degree must be from 1 to 7/],
    [{ bias: true }, /no option "bias"/],
    [{ basis: 'gram', stride: 0 }, /stride must be/],
  ])('refuses %j, and leaves nothing behind', (options, message) =>
    expectNoLeak(() => void expect(() => layerOf(options)).toThrow(message)),
  );

  test('refuses an input by its own shape', () => {
    using layer = layerOf({});
    expect(() => layer.forward(tf.zeros([1, 2, 5, 5]))).toThrow(
      /\[batch, height, width, 2\], got .*\[1, 2, 5, 5\]/,
    );
    expect(() => layer.forward(tf.zeros([3, 1, 1, 2]))).toThrow(/leaves one position/);
  });
});

describe('a network', () => {
  test('refuses an image that is too small, and settings of another architecture', () => {
    using network = networkOf({ architecture: 'vgg', channels: [2, 2, 2], norm: 'instance' });
    expect(network.minSize).toBe(8);
    expect(() => network.forward(tf.zeros([1, 9, 7, 1]))).toThrow(
      /at least 8×8, got 9×7 in .*\[1, 9, 7, 1\]/,
    );
    expect(() => networkOf({ channels: [2, 1e6] })).toThrow(/at most 67108864 coefficients/);
    expect(() => networkOf({ experts: 2 })).toThrow(/simple has no experts/);
    expectNoLeak(
      () => void expect(() => networkOf({ channels: [2, 3], groups: 2 })).toThrow(/2 input and 3 output/),
    );
  });

  test('gives side outputs and the imbalance of its experts', () => {
    const x = normal(key(1), [2, 5, 1]);
    using u = networkOf({ architecture: 'u2net', basis: 'chebyshev', dimensions: 1 });
    expect(u.run(x).sideOutputs.map(({ shape }) => shape)).toEqual([
      [2, 5, 3],
      [2, 5, 3],
    ]);
    using mixture = networkOf({ architecture: 'mixture', basis: 'chebyshev', dimensions: 1, channels: [2] });
    const gate = ['weight', 'bias'].map((name) => mixture.parameters[`layers.1.${name}`]);
    for (const variable of gate) variable.assign(tf.zerosLike(variable));
    expectClose(mixture.run(x).imbalance, 1);
    gate[1].assign(tf.tensor([0, 30, 0, 30]));
    expectClose(mixture.run(x).imbalance, 2);
  });

  test.each([
    ['float32', 1, 0],
    ['float16', 0.56, 2e-3],
    ['int8', 0.35, 3e-2],
  ])('saved as %s takes %f of the room, and comes back', (precision, share, tolerance) => {
    using network = networkOf({ channels: [8, 16] });
    const x = normal(key(1), [2, 4, 4, 1]);
    network.forward(x, { training: true });
    const bytes = saveConvKan(network, { precision });
    expect(bytes.length).toBeLessThanOrEqual(share * saveConvKan(network).length);
    using loaded = loadConvKan(bytes);
    expect(loaded.description).toEqual(network.description);
    expectClose(loaded.forward(x), network.forward(x), tolerance);
  });
});

describe('augment', () => {
  const images = uniform(key(1), [40, 3, 4, 3]);
  const eachImage = (x) => x.arraySync().map((image) => JSON.stringify(image));

  test('flips some images, and leaves the others', () => {
    const [plain, mirrored] = [images, tf.reverse(images, 2)].map(eachImage);
    const sides = eachImage(augment(key(0), images, { flip: true })).map((image, i) =>
      [plain[i], mirrored[i]].indexOf(image),
    );
    expect(new Set(sides)).toEqual(new Set([0, 1]));
  });

  test('crops at every offset, and fills with black', () => {
    const dots = tf.pad(
      tf.ones([100, 1, 1, 1]),
      [
        [0, 0],
        [1, 1],
        [1, 1],
        [0, 0],
      ],
      -1,
    );
    const moved = tf.reshape(augment(key(0), dots, { crop: 1, range: [-1, 1] }), [100, 9]);
    expectClose(tf.sum(moved, 1), tf.fill([100], -7));
    expect(new Set(tf.argMax(moved, 1).dataSync()).size).toBe(9);
  });

  test.each([
    ['brightness', (x) => tf.div(x, tf.mean(x, [1, 2, 3], true))],
    ['contrast', (x) => tf.mean(tf.mul(x, [0.299, 0.587, 0.114]), [1, 2, 3])],
    ['saturation', (x) => tf.sum(tf.mul(x, [0.299, 0.587, 0.114]), 3)],
    ['hue', (x) => tf.stack([tf.mean(x, 3), tf.norm(x, 2, 3)])],
  ])('%s changes the images, and keeps its invariant', (name, invariant) => {
    const muted = tf.add(tf.mul(images, 0.2), 0.4);
    const changed = augment(key(0), muted, { [name]: 0.4 });
    expect(tf.max(tf.abs(tf.sub(changed, muted))).arraySync()).toBeGreaterThan(0.02);
    expectClose(invariant(changed), invariant(muted));
  });

  test('follows its key, compiles and leaks nothing', () => {
    const all = (k, x) =>
      augment(k, x, { flip: true, crop: 1, brightness: 0.5, contrast: 0.5, saturation: 0.5, hue: 0.5 });
    const compiled = compile(all);
    expect(eachImage(compiled(key(3), images))).not.toEqual(eachImage(compiled(key(4), images)));
    expectClose(compiled(key(4), images), all(key(4), images));
    expect(compiled.inspect(key(4), images).instructions.join()).not.toMatch(/host/);
    expectNoLeak(() => all(key(0), images));
    expect(() => augment(key(0), tf.zeros([1, 3, 3, 1]), { hue: 0.1 })).toThrow(/need 3 channels/);
    expect(() => augment(key(0), images, { crop: 3 })).toThrow(/could leave nothing/);
  });
});
