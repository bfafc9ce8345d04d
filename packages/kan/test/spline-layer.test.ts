import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { compile, grad, init, key, normal } from '@thalweg/tensor';
import { splineBasis } from '@thalweg/tensor/internal';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { magnitudePenalty, splineLayer } from '../src/spline/index.js';

beforeAll(() => init());

const make = (options = {}) => splineLayer({ key: key(0), inputs: 3, outputs: 2, ...options });
const column = (values) => tf.tensor(values, [values.length, 1]);
const set = (variable, value) => variable.assign(tf.fill(variable.shape, value));

/** A 1 → 1 layer whose curve is its spline alone. */
function curve(options = {}) {
  const layer = make({ inputs: 1, outputs: 1, initialBaseScale: 0, ...options });
  set(layer.parameters.splineScale, 1);
  return layer;
}

function scrambled(options) {
  const layer = make(options);
  layer.parameters.coefficients.assign(normal(key(1), layer.parameters.coefficients.shape));
  return layer;
}

describe('the contract of a module', () => {
  test.each(layerContract(() => make({ intervals: 2 }), { input: [2, 2, 3], output: [2, 2, 2] }))(
    '%s',
    (_, check) => check(),
  );
});

test('the default layer has 12 knots from −2.2 to 2.2, and the cubic basis on them', () => {
  using layer = curve();
  const { grid } = layer.parameters;
  expectClose(
    grid,
    Array.from({ length: 12 }, (_, j) => -2.2 + 0.4 * j),
  );
  expectClose(splineBasis(column([0]), grid, 3), [0, 0, 1 / 48, 23 / 48, 23 / 48, 1 / 48, 0, 0]);
});

test('maps any rank as it maps rows, and the masked edges add up to it', () => {
  using layer = scrambled({ inputs: 4, outputs: 5 });
  layer.parameters.mask.assign(tf.cast(tf.greater(normal(key(3), [4, 5]), 0), 'float32'));
  const x = normal(key(2), [2, 3, 4]);
  const rows = tf.reshape(x, [6, 4]);
  expect(layer.forward(x).shape).toEqual([2, 3, 5]);
  expectClose(layer.forward(x), tf.sum(layer.edges(rows), 1));
  expectClose(layer.forward(tf.unstack(rows)[0]), tf.unstack(layer.forward(rows))[0], 0);
});

test('starts within the bounds that its options give', () => {
  const options = { inputs: 16, outputs: 16, range: [2, 4], intervals: 2, initialNoise: 2 };
  using layer = make({ ...options, initialBaseScale: 0, initialSplineScale: 3, standaloneScale: false });
  using scaled = make({ ...options, initialBaseScale: 2, initialSplineScale: 3 });
  const atKnots = layer.edges(tf.tile(column([2, 3, 4]), [1, 16]));
  const { baseWeight, splineScale } = scaled.parameters;
  for (const [values, bound] of [
    [atKnots, 1.5],
    [baseWeight, 0.5],
    [splineScale, 0.75],
  ]) {
    const reach = tf.max(tf.abs(values)).dataSync()[0] / bound;
    expect(reach > 0.97 && reach < 1.0001).toBe(true);
  }
});

test('with the base and the scale frozen, learning in one place leaves the rest alone', () => {
  using layer = make({ inputs: 1, outputs: 1, intervals: 200, frozen: ['baseWeight', 'splineScale'] });
  const [x, probes] = [tf.reshape(tf.linspace(0.6, 1, 64), [64, 1]), column([-0.8, 0.8])];
  const learned = Object.values(layer.parameters).filter(({ trainable }) => trainable);
  expect(learned).toEqual([layer.parameters.coefficients]);
  const before = layer.forward(probes).dataSync();
  const [slope] = grad(() => tf.square(tf.sub(layer.forward(x), 5)))(learned);
  learned[0].assign(tf.sub(learned[0], tf.mul(0.1, slope)));
  const after = layer.forward(probes).dataSync();
  expect(after[0]).toBe(before[0]);
  expect(after[1]).toBeGreaterThan(before[1] + 0.01);
});

describe('updateGrid', () => {
  const eight = (value) => Array(8).fill(value);
  test.each([
    [[0, 0, 0, 0, 1, 1, 1, 1], {}],
    [eight(0.3), {}],
    [[0.3], {}],
    [eight(0.3), { gridUniformity: 0 }],
    [[0, 0, 0, 0.5], { gridUniformity: 0, degree: 0 }],
    [[-0.5, 0.1, 0.9], { intervals: 100 }],
    [eight(1e9), { range: [0, 2e9] }],
    [[0, 1e-30, 2e-38], { gridUniformity: 0 }],
  ])('keeps a constant curve at %j with %j', (values, options) => {
    using layer = curve(options);
    set(layer.parameters.coefficients, 1);
    set(layer.parameters.splineScale, 0.5);
    layer.updateGrid(column(values));
    expect(layer.parameters.coefficients.dataSync().every(Number.isFinite)).toBe(true);
    expectClose(
      layer.forward(column(values)),
      values.map(() => 0.5),
    );
  });

  test('passes over values that are not finite, and a column without any', () => {
    using layer = scrambled({ inputs: 2, gridUniformity: 0 });
    const [, untouched] = layer.parameters.grid.arraySync();
    layer.updateGrid(tf.tensor2d([0.1, Number.NaN, Infinity, 0.7].map((x) => [x, Number.NaN])));
    const [moved, kept] = layer.parameters.grid.arraySync();
    expectClose([moved[3], moved[8]], [0.1, 0.7]);
    expect(kept).toEqual(untouched);
  });

  test('leaves bounded curves for any data, however tied', () => {
    const values = fc.array(
      fc.oneof(fc.constantFrom(0, 1, -3, 1e-6), fc.float({ min: -4, max: 4, noNaN: true })),
      { minLength: 1 },
    );
    const sizes = fc.record({ intervals: fc.integer({ min: 1, max: 30 }), degree: fc.nat(4) });
    const property = fc.property(values, sizes, (points, options) => {
      using layer = curve(options);
      layer.parameters.coefficients.assign(tf.tanh(normal(key(1), layer.parameters.coefficients.shape)));
      layer.updateGrid(column(points));
      const between = tf.linspace(Math.min(...points), Math.max(...points), 50);
      expect(tf.max(tf.abs(layer.forward(tf.reshape(between, [50, 1])))).dataSync()[0]).toBeLessThan(3);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each([
    [eight(0.3), { degree: 8 }],
    [[0, 0.1, 0.2, 0.3, 1e9], { gridUniformity: 0 }],
  ])('leaves bounded coefficients in the outer cells, at %j with %j', (values, options) => {
    using layer = curve(options);
    layer.parameters.coefficients.assign(tf.tanh(normal(key(1), layer.parameters.coefficients.shape)));
    layer.updateGrid(column(values));
    expect(tf.max(tf.abs(layer.parameters.coefficients)).dataSync()[0]).toBeLessThan(10);
  });

  test('reaches a function that was compiled before', () => {
    using layer = scrambled();
    const [forward, x] = [compile(layer.forward), tf.mul(normal(key(2), [40, 3]), 3)];
    forward(x);
    expectNoLeak(() => layer.updateGrid(x));
    expectClose(forward(x), layer.forward(x));
  });
});

describe('extend', () => {
  test.each([200, 7])('keeps x³ on %i intervals, between any points', (intervals) => {
    using layer = curve();
    const [t] = layer.parameters.grid.arraySync();
    const blossoms = t.slice(4).map((_, j) => t[j + 1] * t[j + 2] * t[j + 3]);
    layer.parameters.coefficients.assign(tf.tensor(blossoms, [1, 8, 1]));
    using fine = layer.extend(intervals);
    const x = tf.reshape(tf.linspace(-1, 1, 1001), [1001, 1]);
    expect(fine.coefficients().shape).toEqual([1, 1, intervals + 3]);
    expectClose(fine.forward(column([0.37])), [0.050653], 1e-6);
    expectClose(fine.forward(x), tf.pow(x, 3));
  });

  test.each([0, 1, 3])(
    'to a multiple moves no curve of degree %i, on adapted knots or beyond them',
    (degree) => {
      using layer = scrambled({ degree, frozen: ['baseWeight'] });
      layer.updateGrid(tf.round(normal(key(2), [30, 3])));
      using fine = layer.extend(15);
      const x = tf.mul(normal(key(3), [200, 3]), 3);
      expectClose(fine.edges(x), layer.edges(x));
      expect(fine.parameters.baseWeight.trainable).toBe(false);
      expectNoLeak(() => layer.extend(6).dispose());
    },
  );
});

test('the penalty leaves out removed edges, and has a gradient where all is 0', () => {
  using layer = make();
  const { coefficients, mask } = layer.parameters;
  set(coefficients, -0.5);
  mask.assign(tf.tensor2d([1, 1, 1, 1, 0, 0], [3, 2]));
  expectClose(magnitudePenalty(layer), 2 + Math.log(4));
  set(coefficients, 0);
  expectClose(grad(() => magnitudePenalty(layer))(coefficients), tf.zerosLike(coefficients));
});

test.each([
  [{ gridSize: 5 }, /there is no option "gridSize"/],
  [{ intervals: 0 }, /intervals must be a whole number that is 1 or more/],
  [{ intervals: 1e6 }, /intervals can be at most 10000/],
  [{ degree: 16 }, /degree can be at most 15/],
  [{ inputs: 1e5, outputs: 1e5 }, /outputs can be at most 268435456/],
  [{ range: [1, -1] }, /range must be \[low, high\].*got \[1, -1\]/],
  [{ range: [1e9, 1e9 + 1] }, /far enough apart for 5 intervals/],
  [{ baseActivation: 'swish' }, /baseActivation must be one of/],
  [{ frozen: ['splineScale'], standaloneScale: false }, /must be one of coefficients, baseWeight, got/],
])('refuses %j', (options, message) => {
  expectNoLeak(() => void expect(() => make(options)).toThrow(message));
});

test('refuses a wrong width by name', () => {
  using layer = make();
  expect(() => layer.forward(tf.zeros([32, 5]))).toThrow(
    /splineLayer: expected .*\[\.\.\., 3\], got .*\[32, 5\]/,
  );
});
