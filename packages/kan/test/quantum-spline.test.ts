import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { init, key, normal } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { kan, toSplineKan, toSplineLayer } from '../src/index.js';
import { EVERY_WEIGHT, rows, scrambled } from './support/quantum.js';

await init();

test('the error of a cubic spline falls as the fourth power of its cells, between the rows too', () => {
  using layer = scrambled({ measurement: 'exact', postWeight: true, postBias: true });
  layer.parameters.mask.assign(tf.tensor([1, 0, 1, 1, 1, 1], [3, 2]));
  const ends = tf.tensor([
    [-2, 0, 5],
    [1, 3, 8],
  ]);
  const between = tf.add(tf.reshape(tf.linspace(0, 3, 101), [101, 1]), [-2, 0, 5]);
  const [coarse, fine] = [12, 24].map((intervals) => {
    using spline = toSplineLayer(layer, ends, { intervals });
    expectClose(spline.parameters.mask, layer.parameters.mask, 0);
    return tf.max(tf.abs(tf.sub(spline.edges(between), layer.edges(between)))).arraySync();
  });
  expect(fine).toBeLessThan(1e-4);
  expect(coarse / fine).toBeGreaterThan(12);
});

test('constant columns convert, near 0 and far from it', () => {
  using layer = scrambled({ ...EVERY_WEIGHT, repetitions: 1, groups: 2, baseActivation: null });
  const x = tf.tensor([[0, 0.3, 100]]);
  using spline = toSplineLayer(layer, x);
  expectClose(spline.forward(x), layer.forward(x), 1e-4);
});

test('a network converts, with its products and its other layers', () => {
  const layer = [{ kind: 'quantum' }, { kind: 'spline' }, { kind: 'quantum', circuit: 'rpz' }];
  using network = kan({ key: key(0), widths: [3, { sums: 1, products: [2] }, 2, 1], layer });
  const x = normal(key(2), [16, 3]);
  using splines = toSplineKan(network, x, { intervals: 40 });
  expect(splines.layers.map(({ description }) => description.intervals)).toEqual([40, 5, 40]);
  expectClose(splines.forward(x), network.forward(x), 1e-3);
  expectNoLeak(() => toSplineKan(network, x).dispose());
  expect(() => toSplineKan(splines, x)).toThrow('no quantum layer');
});

test('refuses rows and options that cannot be fitted', () => {
  using layer = scrambled({});
  expect(() => toSplineLayer(layer, tf.tensor([[0, 1, Number.NaN]]))).toThrow('the rows must be finite');
  expect(() => toSplineLayer(layer, tf.zeros([0, 3]))).toThrow('n at least 1');
  expect(() => toSplineLayer(layer, rows(), { intervals: 501 })).toThrow('at most 500');
  expect(() => toSplineLayer(layer, rows(), { grid: 5 })).toThrow('no option "grid"');
});
