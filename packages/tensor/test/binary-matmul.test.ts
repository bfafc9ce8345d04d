import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { compile, grad, key, normal, uniform } from '../src/index.js';
import { binaryMatMul } from '../src/internal.js';
import { ENGINES, onEach } from './support/backends.js';

const bits = (shape) => tf.round(uniform(key(1), shape));
const gap = (x, y) => tf.max(tf.abs(tf.sub(x, y))).dataSync()[0];

onEach(ENGINES, () => {
  it.each([
    [32, 32, 32, false, false],
    [131, 70, 67, true, false],
    [33, 1061, 35, false, true],
    [45, 99, 130, true, true],
  ])('is the product of %i × %i × %i, transposed %s and %s', (rows, depth, columns, left, right) => {
    const a = bits(left ? [depth, rows] : [rows, depth]);
    // Whole numbers, so that every order of addition gives the same sums.
    const b = tf.round(tf.mul(9, normal(key(2), right ? [columns, depth] : [depth, columns])));
    const strays = tf.where(tf.less(uniform(key(3), a.shape), 0.0005), tf.fill(a.shape, -0.5), a);
    for (const x of [a, strays, tf.mul(a, 0.25)])
      expect(gap(binaryMatMul(x, b, left, right), tf.matMul(x, b, left, right))).toBe(0);
  });

  it('compiles to its own kernel, and has the gradient of a product', () => {
    const given = { a: bits([40, 50]), b: normal(key(2), [33, 50]) };
    const slopes = (product) => compile(grad(({ a, b }) => tf.sin(product(a, b, false, true))));
    expect(slopes(binaryMatMul).inspect(given).instructions.join()).toContain('binaryProduct');
    const [ours, plain] = [binaryMatMul, tf.matMul].map((product) => slopes(product)(given));
    expect(Math.max(gap(ours.a, plain.a), gap(ours.b, plain.b))).toBeLessThan(1e-4);
    expect(() => binaryMatMul(given.a, given.b)).toThrow(/inner sizes agree/);
  });
});
