import './support/gradient-setup.js';
import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cholesky, leastSquares, solve, solveTriangular } from '../src/linalg/index.js';
import {
  expectClose,
  expectDerivative,
  expectNoLeak,
  expectRefusal,
  weights,
} from './support/gradient-check.js';
import { linalgCases } from './support/linalg-cases.js';

describe.each([1, 2, 3])('derivatives of order %i match finite differences', (order) => {
  for (const linalgCase of linalgCases) it(linalgCase.name, () => expectDerivative(linalgCase, order));
});

describe('closed forms', () => {
  it('factors each matrix of a batch', () => {
    const a = tf.tensor([
      [
        [4, 2],
        [2, 10],
      ],
      [
        [1, -1],
        [-1, 5],
      ],
    ]);
    expectClose(
      expectNoLeak(() => cholesky(a)),
      [
        [
          [2, 0],
          [1, 3],
        ],
        [
          [1, 0],
          [-1, 2],
        ],
      ],
    );
  });

  it('gives A⁻¹ as the gradient of log det A', () => {
    const logDet = (a) => tf.mul(2, tf.sum(tf.log(tf.sum(tf.mul(cholesky(a), tf.eye(2)), 1))));
    expectClose(
      tf.grad(logDet)(
        tf.tensor([
          [2, 1],
          [1, 1],
        ]),
      ),
      [
        [1, -1],
        [-1, 2],
      ],
    );
  });

  it('solves in float64 what float32 elimination would lose', () => {
    const a = tf.tensor([
      [4097, 4096],
      [4096, 4095],
    ]);
    expectClose(solve(a, tf.tensor([1, 1])), [1, -1]);
  });

  it('finds columns dependent that differ by float32 rounding', () => {
    const t = tf.tensor([[0.1], [0.7], [1.3]]);
    expectClose(leastSquares(tf.concat([t, tf.mul(t, 3)], 1), tf.mul(t, 10)), [[1], [3]]);
  });

  it('differentiates least squares with columns of very different units', () => {
    const [a, b, units] = [weights([5, 2], 1), weights([5], 2), tf.tensor([1e8, 1])];
    const rescaled = tf.grad((x) => tf.mul(leastSquares(tf.mul(x, units), b), units));
    expectClose(rescaled(a), tf.grad((x) => leastSquares(x, b))(a));
  });
});

it('agrees across solvers on broadcast batches of positive definite systems', () => {
  const size = fc.integer({ min: 1, max: 4 });
  const agrees = (batch, other, n, k, seed) => {
    const root = weights([batch, 1, n, n], seed);
    const a = tf.add(tf.matMul(root, root, true), tf.eye(n));
    const b = weights([other, n, k], seed + 1);
    const x = expectNoLeak(() => solve(a, b));
    expectClose(tf.matMul(tf.tile(a, [1, other, 1, 1]), x), tf.broadcastTo(b, x.shape));
    expectClose(
      expectNoLeak(() => leastSquares(a, b)),
      x,
    );
    expectClose(solveTriangular(cholesky(a), solveTriangular(cholesky(a), b), { transpose: true }), x);
  };
  fc.assert(fc.property(size, size, size, size, fc.nat(1000), agrees), { seed: 1, numRuns: 40 });
});

describe.each([solve, solveTriangular, leastSquares].map((f) => [f.name, f]))('%s', (_, solver) => {
  it('gives NaN for a right-hand side that is not finite, and solves the others', () => {
    const x = solver(
      tf.eye(2),
      tf.tensor([
        [1, 1 / 0],
        [2, 3],
      ]),
    );
    expect(x.arraySync()).toEqual([
      [1, Number.NaN],
      [2, Number.NaN],
    ]);
  });

  it('accepts an empty batch, and no right-hand sides', () => {
    expect(solver(tf.zeros([0, 2, 2]), tf.zeros([2, 3])).shape).toEqual([0, 2, 3]);
    expect(solver(tf.eye(2), tf.zeros([2, 0])).shape).toEqual([2, 0]);
  });
});

it.each([
  [/cholesky: expected a float32 tensor.*float64/, cholesky, () => [[[1]]]],
  [/cholesky: expected square matrices, got float32 of shape \[2, 3\]/, cholesky, () => [tf.ones([2, 3])]],
  [/positive definite.*matrix 1 of the batch/, cholesky, () => [tf.tensor([[[1]], [[-1]]])]],
  [/solve: .*singular/, solve, () => [tf.ones([2, 2]), tf.ones([2])]],
  [/shape \[..., 2, k\] or \[2\], got float32 of shape \[3, 2\]/, solve, () => [tf.eye(2), tf.ones([3, 2])]],
  [/leading axes/, solve, () => [tf.ones([2, 1, 1]), tf.ones([3, 1, 1])]],
  [/no option "upper"/, solveTriangular, () => [tf.eye(1), tf.eye(1), { upper: true }]],
  [
    /leastSquares: matrix must hold finite numbers/,
    leastSquares,
    () => [tf.tensor([[Number.NaN]]), tf.eye(1)],
  ],
])('refuses with %s', (message, call, makeArguments) => {
  const args = makeArguments();
  expectRefusal(() => call(...args), message);
});
