import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { ENGINES, onEach } from '../support/backends.js';
import { gradientCases } from '../support/gradient-cases.js';
import {
  derivativeOf,
  expectClose,
  expectDerivative,
  expectNoLeak,
  inputsOf,
} from '../support/gradient-check.js';
import { linalgCases } from '../support/linalg-cases.js';

/** Compiling turns whole powers into products, and changes no other bit. */
function expectCompiledAlike(gradientCase, order) {
  const [derivative, inputs] = [derivativeOf(gradientCase.f, order), inputsOf(gradientCase)];
  const eager = derivative(...inputs);
  let compiled: tf.Tensor[];
  expectNoLeak(() => (compiled = compile(derivative)(...inputs)));
  expect(compiled).toHaveLength(eager.length);
  for (const [i, gradient] of eager.entries()) expectClose(compiled[i], gradient, 1e-5);
}

/** Each takes two 3×3 matrices, and is smooth with modest derivatives. */
const SMOOTH = [
  (a) => tf.tanh(a),
  (a) => tf.softplus(a),
  (a) => tf.softmax(a),
  (a) => tf.mul(a, tf.sigmoid(a)),
  (a) => tf.log1p(tf.square(a)),
  (a) => tf.transpose(tf.reverse(a, 0)),
  (a) => tf.gather(a, [2, 0, 2], 1),
  (a) =>
    tf.pad(tf.slice(a, [1, 0], [2, 2]), [
      [0, 1],
      [1, 0],
    ]),
  (a) => tf.mul(tf.cumsum(a), 0.5),
  (a, b) => tf.mul(tf.sin(a), tf.cos(b)),
  (a, b) => tf.div(a, tf.add(tf.square(b), 2)),
  (a, b) => tf.sub(a, tf.mean(b, 1, true)),
  (a, b) => tf.sub(a, tf.logSumExp(b, 0)),
  (a, b) => tf.div(tf.matMul(a, b, true), 3),
  (a, b) => tf.div(tf.einsum('ij,kj->ki', a, b), 3),
  (a, b) => tf.concat([tf.slice(a, 1), tf.slice(b, 0, 1)]),
];

const smoothCases = fc
  .array(fc.noBias(fc.tuple(fc.nat(SMOOTH.length - 1), fc.nat(99))), { minLength: 2, maxLength: 8 })
  .map((steps) => ({
    steps,
    shapes: [[3, 3], [3]],
    f: (x, y) => {
      const values = [x, tf.add(x, y)];
      for (const [operation, other] of steps) {
        values.push(SMOOTH[operation](values.at(-1), values[other % values.length]));
      }
      return values.at(-1);
    },
  }));

onEach(ENGINES, (backend) => {
  // The builds share all but their kernels, so one of them is enough for the second order.
  const tableOrder = backend === ENGINES[0] ? 2 : 1;
  for (const gradientCase of [...gradientCases, ...linalgCases]) {
    it(`${gradientCase.name} has the right derivative of order ${tableOrder}, eager and compiled`, () => {
      expectDerivative(gradientCase, tableOrder);
      expectCompiledAlike(gradientCase, tableOrder);
    });
  }

  it.each([1, 2])('random smooth programs have the right derivative of order %i', (order) => {
    const property = fc.property(smoothCases, (smoothCase) =>
      tf.tidy(() => {
        expectDerivative(smoothCase, order);
        expectCompiledAlike(smoothCase, order);
      }),
    );
    fc.assert(property, { seed: backend.length + order, numRuns: 20 });
  });
});
