import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { grad, init, key, normal } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { countParameters, mlp, residualMlp, spectralNormalize } from '../src/index.js';

await init();

/** A reflection, and so orthogonal. */
function orthogonal(seed, size) {
  const v = normal(key(seed), [size, 1]);
  return tf.sub(tf.eye(size), tf.div(tf.mul(2, tf.matMul(v, v, false, true)), tf.sum(tf.square(v))));
}

/** U diag(values) Vᵀ. */
function withSingularValues(values, rows, columns) {
  const [u, v] = [rows, columns].map((size, seed) =>
    tf.slice(orthogonal(seed, size), [0, 0], [size, values.length]),
  );
  return { u, v, matrix: tf.matMul(tf.mul(u, values), v, false, true) };
}

test.each([
  ['tall', [3, 2, 1], 6, 3, 1e-5],
  ['wide', [3, 2.9, 1], 3, 6, 1e-5],
  ['a column', [3], 5, 1, 1e-5],
  ['tied', [2, 2, 2], 3, 3, 1e-5],
  ['huge', [3e12, 1e12], 2, 2, 1e-5],
  ['tiny', [3e-8, 1e-8], 2, 2, 1e-5],
  ['all but tied', [1, ...Array(63).fill(0.998)], 64, 64, 3e-3],
])('divides a matrix that is %s by its largest singular value', (_, values, rows, columns, tolerance) => {
  const { matrix } = withSingularValues(values, rows, columns);
  expectClose(spectralNormalize(matrix), tf.div(matrix, values[0]), tolerance);
});

test('a filter is a matrix of its last axis against the rest, and zeros stay zeros', () => {
  const { matrix } = withSingularValues([4, 1], 12, 2);
  expectClose(spectralNormalize(tf.reshape(matrix, [2, 2, 3, 2])), tf.div(matrix, 4));
  expectClose(spectralNormalize(tf.zeros([2, 2])), [0, 0, 0, 0]);
});

test('the gradient of ⟨C, W/σ⟩ is C/σ − ⟨C, W⟩ u vᵀ/σ²', () => {
  const { u, v, matrix } = withSingularValues([2, 1.5, 1], 3, 4);
  const c = normal(key(5), [3, 4]);
  const leading = tf.matMul(tf.mul(u, [1, 0, 0]), v, false, true);
  expectClose(
    grad((w) => tf.mul(c, spectralNormalize(w)))(matrix),
    tf.sub(tf.div(c, 2), tf.mul(leading, tf.div(tf.sum(tf.mul(c, matrix)), 4))),
  );
});

const sizes = { key: key(0), inputs: 3, outputs: 2 };

test.each([
  ['mlp', () => mlp({ ...sizes, hidden: [4], spectralNorm: true })],
  ['residualMlp', () => residualMlp({ ...sizes, features: 4, blocks: 1, spectralNorm: true })],
])('a normalised %s does not depend on the scale of any weight', (_, make) => {
  using network = make();
  const x = normal(key(1), [4, 3]);
  const before = network.forward(x);
  for (const weight of Object.values(network.parameters))
    if (weight.rank === 2) weight.assign(tf.mul(weight, 7));
  expectClose(network.forward(x), before);
});

test('a residual block of zeros passes its input on', () => {
  using network = residualMlp({ ...sizes, features: 4, blocks: 2, activation: 'tanh' });
  const { parameters: p } = network;
  for (const [path, variable] of Object.entries(p))
    if (path.startsWith('blocks')) variable.assign(tf.zerosLike(variable));
  const x = normal(key(1), [4, 3]);
  const h = tf.tanh(tf.add(tf.matMul(x, p['input.weight']), p['input.bias']));
  expectClose(network.forward(x), tf.add(tf.matMul(h, p['output.weight']), p['output.bias']));
  expect(countParameters(network)).toBe(16 + 4 * 20 + 10);
});

test.each([
  [() => spectralNormalize(tf.ones([3])), 'expected a float32 weight'],
  [() => mlp({ ...sizes, hidden: [], spectralNorm: 1 }), 'mlp: spectralNorm must be true or false'],
  [() => residualMlp({ ...sizes, blocks: 0 }), 'blocks must be a whole number'],
  [() => residualMlp({ ...sizes, hidden: [4] }), 'there is no option "hidden"'],
])('refuses bad input (%#)', (call, message) => expect(call).toThrow(message));
