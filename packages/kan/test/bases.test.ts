import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { countParameters } from '@thalweg/layers';
import { grad, init, key, normal } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { basisLayer, basisNames, restoreLayer } from '../src/index.js';

await init();

const make = (options) => basisLayer({ key: key(0), inputs: 3, outputs: 2, ...options });
const x = normal(key(1), [5, 3]);
const silu = (u) => u / (1 + Math.exp(-u));
const bell = (u) => Math.exp((-u * u) / 2);

/** A layer of one edge, whose curve is one term. */
function term(options, k, others = {}) {
  const layer = make({ inputs: 1, outputs: 1, baseActivation: null, ...options });
  const { coefficients } = layer.parameters;
  coefficients.assign(tf.tensor([[Array.from({ length: coefficients.size }, (_, i) => Number(i === k))]]));
  for (const [name, values] of Object.entries(others)) layer.parameters[name].assign(tf.tensor(values));
  return layer;
}

const ofTanh = (f) => (u) => f(Math.tanh(u));
const wavelet = (name) => ({ kind: 'wavelet', wavelet: name });
const meyerRamp = (t) => t ** 4 * (35 - 84 * t + 70 * t ** 2 - 20 * t ** 3);
const meyer = (v) =>
  Math.sin(Math.PI * v) * (v < 0.5 ? 1 : v > 1 ? 0 : Math.cos((Math.PI / 2) * meyerRamp(2 * v - 1)));

test.each([
  [{ kind: 'fourier' }, 0, () => 1],
  [{ kind: 'fourier' }, 5, (u) => Math.cos(3 * u)],
  [{ kind: 'fourier' }, 4, (u) => Math.sin(2 * u)],
  [{ kind: 'chebyshev', size: 5 }, 5, ofTanh((t) => Math.cos(5 * Math.acos(t)))],
  [{ kind: 'legendre', size: 4 }, 4, ofTanh((t) => (35 * t ** 4 - 30 * t ** 2 + 3) / 8)],
  [
    { kind: 'gram' },
    3,
    ofTanh((t) => silu(t ** 3 - (0.2 * 2.25 + 0.01 * (100 / 3)) * t)),
    { recurrence: [0.2, 0.01] },
  ],
  [{ kind: 'radial' }, 2, (u) => Math.exp(-(((u + 6 / 7) / (4 / 7)) ** 2))],
  [wavelet('mexicanHat'), 0, (u) => (2 * (u * u - 1) * bell(u)) / (Math.sqrt(3) * Math.PI ** 0.25)],
  [
    wavelet('morlet'),
    0,
    (u) => Math.cos(2.5 * (u - 1)) * bell((u - 1) / 2),
    { translation: [[1]], logScale: [[Math.LN2]] },
  ],
  [wavelet('gaussianDerivative'), 0, (u) => -u * bell(u)],
  [wavelet('meyer'), 0, (u) => meyer(Math.abs(u))],
  [wavelet('shannon'), 0, (u) => (u === 0 ? 1 : Math.sin(u) / u)],
])('%j, term %i, is its closed form, with a finite slope', (options, k, f, others = {}) => {
  using layer = term(options, k, others);
  const points = [-20, -1.3, -0.7, 0, 0.3, 0.8];
  const column = tf.tensor(points, [6, 1]);
  expectClose(layer.forward(column), points.map(f));
  expect(grad(layer.forward)(column).dataSync().every(Number.isFinite)).toBe(true);
});

describe.each(basisNames)('a %s layer', (kind) => {
  test.each(layerContract(() => make({ kind }), { input: [4, 3], output: [4, 2] }))('%s', (_, check) =>
    check(),
  );
});

test.each(basisNames)('a %s layer is the sum of its masked edges, and can be cut and rebuilt', (kind) => {
  using layer = make({ kind });
  layer.parameters.mask.assign(tf.tensor([1, 0, 1, 1, 0, 1], [3, 2]));
  const edges = layer.edges(x);
  expectClose(layer.forward(x), tf.sum(edges, 1));
  expect(Math.abs(edges.arraySync()[2][0][1])).toBe(0);
  using part = layer.select([2, 0], [1]);
  expectClose(part.edges(tf.gather(x, [2, 0], 1)), tf.gather(tf.gather(edges, [2, 0], 1), [1], 2));
  using rebuilt = restoreLayer(JSON.parse(JSON.stringify(layer.description)), layer.parameters);
  expectClose(rebuilt.forward(x), layer.forward(x), 0);
});

test.each([
  ['fourier', 1e-5],
  ['chebyshev', 1e-5],
  ['legendre', 1e-5],
  ['gram', 1e-5],
  ['radial', 5e-3],
])('extending a %s layer keeps its curves', (kind, tolerance) => {
  using layer = make({ kind });
  using larger = layer.extend(20);
  const inside = tf.clipByValue(x, -2, 2);
  expect(countParameters(larger)).toBeGreaterThan(countParameters(layer));
  expectClose(larger.forward(inside), layer.forward(inside), tolerance);
  expectNoLeak(() => layer.extend(9).dispose());
  expect(() => layer.extend(2)).toThrow(/at least the layer's/);
});

test('a frozen group is not trained or counted', () => {
  using layer = make({ kind: 'legendre', frozen: ['baseWeight'] });
  expect(layer.parameters.baseWeight.trainable).toBe(false);
  expect(countParameters(layer)).toBe(3 * 2 * 4);
});

test.each([
  [{ kind: 'bessel' }, /kind must be one of fourier/],
  [{ kind: 'wavelet', size: 3 }, /wavelet basis has no option "size"/],
  [{ kind: 'radial', size: 1 }, /size must be from 2/],
  [{ kind: 'radial', range: [1, 1] }, /low below high/],
  [{ kind: 'fourier', frozen: ['baseWeight'] }, /must be one of coefficients/],
  [{ kind: 'fourier', degree: 2 }, /no option "degree"/],
])('%j is refused', (options, message) => {
  expect(() => make(options)).toThrow(message);
});
