import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import type { Energy } from '@thalweg/core';
import { grad, hessianVectorProduct, valueAndGrad } from '@thalweg/tensor';
import {
  agreement,
  type Contract,
  contract,
  draw,
  expectClose,
  expectCompiles,
  expectGradient,
  expectNoLeak,
  withNew,
} from './checks.js';

/** `make` gives the same energy each time, for rows of shape `event`. */
export function energyContract(make: () => Energy, event: readonly number[]): Contract {
  const on = (check: (energy: Energy, x: tf.Tensor) => unknown) => (): unknown =>
    withNew(make, (energy) => check(energy, draw(1, [5, ...event])));
  return [
    ...contract({
      'gives one number for each row, however many there are': on((energy) => {
        for (const count of [0, 1, 7]) assert.deepEqual(energy(draw(2, [count, ...event])).shape, [count]);
      }),
      'treats each row alone': on((energy, x) =>
        expectClose(
          energy(x),
          tf.split(x, 5).map((row) => energy(row)),
        ),
      ),
      'has the gradient of its values': on((energy, x) =>
        expectGradient((y) => tf.sum(energy(y)), x, grad(energy)(x)),
      ),
      'has the second derivative of its gradient': on((energy, x) => {
        const v = draw(3, x.shape);
        expectGradient((y) => tf.sum(tf.mul(grad(energy)(y), v)), x, hessianVectorProduct(energy)(x, v));
      }),
      compiles: on((energy, x) => expectCompiles(valueAndGrad(energy), x)),
      'leaks nothing': on((energy, x) => expectNoLeak(() => energy(x))),
    }),
    ...agreement(on((energy, x) => valueAndGrad(energy)(x))),
  ];
}
