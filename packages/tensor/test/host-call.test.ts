import * as tf from '@tensorflow/tfjs-core';
import { requirePositive } from '@thalweg/core/internal';
import { describe, expect, it, vi } from 'vitest';
import { compile, hostCall, scan } from '../src/index.js';
import { tunable } from '../src/internal.js';
import { contents, ENGINES, onEach } from './support/backends.js';
import { expectNoLeak, expectRefusal } from './support/gradient-check.js';

const through = (x, compute) => hostCall('mine', [x], [x], ([values]) => [compute(values)])[0];

onEach([...ENGINES, 'cpu'], () => {
  describe.each([
    ['eager', (f) => f],
    ['compiled', compile],
  ])('%s', (_, wrap) => {
    it('passes every type in and out', () => {
      const inputs = [
        tf.tensor([[1.5, -2]]),
        tf.tensor([2 ** 31 - 1], [1], 'int32'),
        tf.tensor([true, false]),
        tf.zeros([0, 3]),
        tf.complex([1, 2], [3, 4]),
      ];
      const f = wrap((...xs) => hostCall('copy', xs, xs, (arrays) => arrays.map((array) => array.slice())));
      expect(contents(expectNoLeak(() => f(...inputs)))).toEqual(contents(inputs));
    });

    it('copies results, so that the function may reuse its array', () => {
      const scratch = new Float32Array(1);
      const f = wrap((x) => through(x, ([value]) => scratch.fill(2 * value)));
      expect([1, 2].map((x) => f(tf.scalar(x))).map((y) => y.arraySync())).toEqual([2, 4]);
    });

    it('refuses results of the wrong length', () => {
      const x = tf.ones([2]);
      const f = wrap((y) => through(y, () => new Float32Array(3)));
      expectRefusal(() => f(x), /mine: expected arrays of lengths \[2\], got \[3\]/);
    });

    it('lets an error out of a loop, as often as it is thrown', () => {
      const check = (values) => {
        if (values[0] > 2) throw new RangeError('too large');
        return values;
      };
      const step = (state) => ({ state: tf.add(through(state, check), 1) });
      const f = wrap((x) => scan(step, x, { length: 3 }).state);
      const one = tf.scalar(1);
      for (let i = 0; i < 100; i++) expectNoLeak(() => void expect(() => f(one)).toThrow(RangeError));
      expect(f(tf.scalar(0)).arraySync()).toBe(3);
    });

    it('may run a plan of its own, which needs more memory than there was', () => {
      const size = 2 ** 21;
      const inner = compile((x) => tf.sum(tf.abs(tf.broadcastTo(x, [size, 2])), 0));
      const compute = (values) => tf.tidy(() => inner(tf.tensor(values)).dataSync());
      const f = wrap((x) => {
        const held = tf.reverse(tf.add(x, 1));
        return tf.add(through(held, compute), held);
      });
      expect(f(tf.tensor([0, 1])).arraySync()).toEqual([2 * size + 2, size + 1]);
    });

    it('follows a schedule, and checks its values', () => {
      const rate = tunable('mine', 'rate', (step) => 3 - step, requirePositive);
      const rates = wrap(
        (length) => scan((state, i) => ({ state, output: rate(i) }), null, { length }).outputs,
      );
      expect(rates(3).arraySync()).toEqual([3, 2, 1]);
      expectRefusal(() => rates(4), /mine: rate at step 3 must be a positive number, got 0/);
    });
  });

  it('checks a fixed setting at once', () => {
    expect(tunable('mine', 'rate', 0.5, requirePositive)(tf.scalar(7, 'int32')).arraySync()).toBe(0.5);
    expectRefusal(() => tunable('mine', 'rate', -1, requirePositive), /mine: rate must be a positive number/);
  });
});

onEach([...ENGINES, 'cpu'], () => {
  it('is called once at each run, and never if nothing needs it', () => {
    const [needed, idle] = [vi.fn((values) => values), vi.fn()];
    const f = compile((x) => [through(x, needed), through(x, idle)][0]);
    for (const x of [1, 2]) f(tf.scalar(x));
    expect(needed.mock.calls.map(([values]) => values[0])).toEqual([1, 2]);
    expect(idle).not.toHaveBeenCalled();
  });
});
