import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkpointedScan, checkpointedWhileLoop, compile, grad, init, scan } from '../src/index.js';
import { callCompiled } from '../src/internal.js';

beforeAll(() => init({ threads: 1 }));

/** y ← y + sin(a y) / 100, for as many iterations as a tensor says. */
const iterated =
  (count) =>
  ({ x, a }) =>
    checkpointedWhileLoop(
      ({ i }) => tf.less(i, count),
      ({ i, y }) => ({ i: tf.add(i, 1), y: tf.add(tf.mul(0.01, tf.sin(tf.mul(a, y))), y) }),
      { i: tf.scalar(0), y: x },
    ).y;

describe('checkpointed loops', () => {
  it('give the gradient of the iterations, with fewer and more of them than checkpoints', () => {
    const compiled = compile((count, point) => grad(iterated(count))(point));
    for (const count of [0, 1, 15, 16, 17, 100]) {
      let [y, dx, da] = [0.3, 1, 0];
      for (let i = 0; i < count; i++) {
        const slope = 0.01 * Math.cos(2 * y);
        [y, dx, da] = [y + 0.01 * Math.sin(2 * y), dx * (1 + 2 * slope), da * (1 + 2 * slope) + slope * y];
      }
      tf.tidy(() => {
        const [limit, point] = [tf.scalar(count), { x: tf.scalar(0.3), a: tf.scalar(2) }];
        for (const { x, a } of [compiled(limit, point), grad(iterated(limit))(point)]) {
          expect(x.arraySync()).toBeCloseTo(dx, 4);
          expect(a.arraySync()).toBeCloseTo(da, 4);
        }
      });
    }
  });

  it('pull back the outputs of a scan as unrolling does', () => {
    const total = (loop) => (a) =>
      loop((y) => ({ state: tf.cos(tf.mul(a, y)), output: tf.square(y) }), a, { length: 20 }).outputs;
    tf.tidy(() => {
      const [got, wanted] = [checkpointedScan, scan].map((loop) =>
        grad(total(loop))(tf.scalar(0.7)).arraySync(),
      );
      expect(got).toBeCloseTo(wanted, 4);
    });
  });

  it('refuse a body that has changed by the time of the gradient', () => {
    const f = (x) => {
      let h = x;
      h = checkpointedScan((y) => ({ state: tf.mul(y, h) }), x, { length: 2 }).state;
      return h;
    };
    expect(() => tf.tidy(() => grad(f)(tf.scalar(2)))).toThrow(/has changed/);
  });
});

describe('callCompiled', () => {
  it('keeps a plan for closures that compute the same, and gives it their tensors', () => {
    let traces = 0;
    const call = (closure) => {
      const f = (x) => {
        traces++;
        return closure(x);
      };
      return callCompiled({ name: 'test', probe: closure }, f, tf.scalar(10)).arraySync();
    };
    tf.tidy(() => {
      const [one, two] = [tf.scalar(1), tf.scalar(2)];
      expect([call((x) => tf.sub(x, one)), call((x) => tf.sub(x, two)), traces]).toEqual([9, 8, 2]);
      expect([call((x) => tf.sub(one, x)), call((x) => tf.sub(x, 3)), call((x) => tf.sub(x, 4))]).toEqual([
        -9, 7, 6,
      ]);
    });
  });
});
