import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { compile } from '../src/index.js';
import { cardinalSpline, splineBasis } from '../src/internal.js';
import { ENGINES, onEach } from './support/backends.js';
import { expectClose, expectRefusal } from './support/gradient-check.js';

onEach([...ENGINES, 'cpu'], () => {
  it.each([2, 3, 4])(
    'of degree %i is the B-spline of the recursion, and so are its derivatives',
    (degree) => {
      const x = tf.linspace(-3, 4, 57);
      // Of the basis on these knots, the middle one has its peak at 0.5.
      const knots = tf.sub(tf.range(0, 3 * degree + 2), (3 * degree) / 2);
      let ours = (y) => cardinalSpline(y, 0.5, degree);
      let plain = (y) =>
        tf.gather(splineBasis(tf.expandDims(y, 1), tf.expandDims(knots, 0), degree), degree, 2);
      for (let order = 0; order < degree; order++) {
        expectClose(compile(ours)(x), tf.reshape(plain(x), x.shape));
        [ours, plain] = [ours, plain].map((f) => tf.grad(f));
      }
    },
  );

  it('passes NaN on, is 0 at infinity, and refuses integers', () => {
    expect([...cardinalSpline(tf.tensor([Number.NaN, Infinity]), 0, 3).dataSync()]).toEqual([Number.NaN, 0]);
    const whole = tf.scalar(1, 'int32');
    expectRefusal(() => cardinalSpline(whole, 0, 3), /expected a float32 tensor/);
  });
});
