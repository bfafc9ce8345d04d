import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compile, foldIn, key, normal, scan, scoped, split, whileLoop } from '../src/index.js';
import { contents, ENGINES, onEach } from './support/backends.js';
import { expectClose, expectNoLeak, expectRefusal, weights } from './support/gradient-check.js';

const repeat = (body, state, length) => scan((s, i) => ({ state: body(s, i) }), state, { length }).state;
const int = (value) => tf.scalar(value, 'int32');

onEach([...ENGINES, 'cpu'], () => {
  describe.each([
    [
      'eager',
      (f) =>
        (...args) =>
          scoped(() => f(...args)),
    ],
    ['compiled', compile],
  ])('%s', (_, wrap) => {
    const run = (f, ...args) => expectNoLeak(() => wrap(f)(...args));

    it('gives the body its state, index and row, and stacks the outputs', () => {
      const body = (total, index, { row }) => ({ state: tf.add(total, row), output: { total, index } });
      const f = (row) => scan(body, tf.zeros([2]), { inputs: { row: tf.transpose(row) } });
      const { state, outputs } = run(f, tf.reshape(tf.range(1, 7), [2, 3]));
      expect(state.arraySync()).toEqual([6, 15]);
      expect([...outputs.total.dataSync()]).toEqual([0, 0, 1, 4, 3, 9]);
      expect(contents(outputs.index)).toEqual(contents(tf.range(0, 3, 1, 'int32')));
    });

    it.each([0, 1, 2, 3])('swaps and keeps carries %i times', (length) => {
      const f = (...state) => repeat(([a, b, c]) => [b, a, c], state, length);
      const results = run(f, tf.scalar(1), tf.scalar(2), tf.scalar(3));
      expect(results.map((x) => x.arraySync())).toEqual(length % 2 ? [2, 1, 3] : [1, 2, 3]);
    });

    it('gives outputs without rows for inputs without rows', () => {
      const f = (inputs) => scan((state, _, row) => ({ state, output: tf.less(row, 1) }), null, { inputs });
      expect(contents(run(f, tf.zeros([0, 3])).outputs)).toEqual({
        dtype: 'bool',
        shape: [0, 3],
        values: [],
      });
    });

    it('carries an empty batch', () => {
      const body = (state, _, row) => ({ state: tf.add(state, row), output: state });
      const { state, outputs } = run(
        (x, inputs) => scan(body, x, { inputs }),
        tf.zeros([0, 2]),
        tf.zeros([3, 0, 2]),
      );
      expect([state.shape, outputs.shape].join(' ')).toBe('0,2 3,0,2');
    });

    it('carries keys, and folds in the index', () => {
      const step = ({ source, x }, index) => {
        const [next, own] = split(source);
        return { source: next, x: tf.add(x, normal(foldIn(own, index), [3])) };
      };
      const initial = { source: key(1), x: tf.zeros([3]) };
      const expected = [0, 1, 2].reduce(step, initial);
      expect(contents(run((state) => repeat(step, state, 3), initial))).toEqual(contents(expected));
    });

    it.each([
      [1, 0],
      [2, 1],
      [4, 2],
      [27, 111],
    ])('takes the Collatz sequence from %i to 1 in %i steps', (start, steps) => {
      const next = (n) =>
        tf.where(
          tf.equal(tf.mod(n, int(2)), int(0)),
          tf.floorDiv(n, int(2)),
          tf.add(tf.mul(n, int(3)), int(1)),
        );
      const f = (first) =>
        whileLoop(
          ({ n }) => tf.notEqual(n, int(1)),
          ({ n, count }) => ({ n: next(n), count: tf.add(count, 1) }),
          { n: first, count: tf.scalar(0) },
        );
      expect(run(f, int(start)).count.arraySync()).toBe(steps);
    });

    it('differentiates twice through a scan', () => {
      const fourth = (x) => repeat((product) => tf.mul(product, x), x, 3);
      expect(run(tf.grad(fourth), tf.scalar(2)).arraySync()).toBe(32);
      expect(run(tf.grad(tf.grad(fourth)), tf.scalar(2)).arraySync()).toBe(48);
    });

    it("differentiates through a scan's inputs and outputs", () => {
      const body = (total, _, row) => ({ state: tf.add(total, row), output: total });
      const f = (inputs) => tf.sum(scan(body, tf.scalar(0), { inputs }).outputs);
      expect(run(tf.grad(f), tf.ones([4])).arraySync()).toEqual([3, 2, 1, 0]);
    });

    it('takes gradients inside the body', () => {
      const slope = tf.grad((x) => tf.sum(tf.square(x)));
      const descend = (start) => repeat((x) => tf.sub(x, tf.mul(slope(x), 0.25)), start, 3);
      expectClose(run(descend, tf.tensor([8, -16])), [1, -2], 0);
    });

    it.each([
      [
        'a state that changes shape',
        (x) => repeat((s) => tf.sum(s), x, 2),
        /float32\[2\], and became .*float32\[\]/,
      ],
      ['a state that changes type', (x) => repeat((s) => tf.less(s, 0), x, 2), /became .*bool\[2\]/],
      [
        'a number that changes',
        (x) => repeat(({ n }) => ({ x, n: n + 1 }), { x, n: 0 }, 2),
        /only its tensors/,
      ],
      ['a bare state', (x) => scan((s) => s, x, { length: 2 }), /must return \{ state, output \}/],
      ['no length', (x) => scan((state) => ({ state }), x), /length must be a whole number/],
      ['too many steps', (x) => repeat((s) => s, x, 2 ** 31), /at most 2147483647/],
      ['inputs of other lengths', (x) => scan((state) => ({ state }), x, { length: 3, inputs: x }), /3 rows/],
      [
        'keys as inputs',
        (x) => scan((state) => ({ state }), x, { length: 2, inputs: split(key(0)) }),
        /foldIn/,
      ],
      ['keys as outputs', (x) => scan((state) => ({ state, output: key(0) }), x, { length: 2 }), /foldIn/],
      ['an unknown option', (x) => scan((state) => ({ state }), x, { steps: 2 }), /no option "steps"/],
      [
        'a condition of many values',
        (x) =>
          whileLoop(
            (s) => tf.less(s, 0),
            (s) => s,
            x,
          ),
        /bool scalar/,
      ],
    ])('refuses %s', (_, f, message) => {
      const x = tf.ones([2]);
      expectRefusal(() => wrap(f)(x), message);
    });
  });
});

/** Each takes two 3×3 matrices. */
const OPERATIONS = [
  (a) => a,
  (a) => tf.transpose(a),
  (a) => tf.neg(a),
  (a) => tf.cumsum(a),
  () => tf.ones([3, 3]),
  (a, b) => tf.add(a, b),
  (a, b) => tf.sin(tf.mul(a, b)),
  (a, b) => tf.tanh(tf.matMul(a, b)),
  (a, b) => tf.sub(a, tf.mean(b, 0)),
  (a, b) => tf.concat([tf.slice(a, 1), tf.slice(b, 0, 1)]),
];

const pick = fc.noBias(fc.nat(999));
const blocks = (depth) => {
  const plain = fc.record({ operation: fc.nat(OPERATIONS.length - 1), picks: fc.tuple(pick, pick) });
  if (depth === 0) return fc.array(plain, { maxLength: 5 });
  const picks = fc.array(pick, { minLength: 8, maxLength: 8 });
  const loop = fc.record({ length: fc.nat(3), guarded: fc.boolean(), picks, body: blocks(depth - 1) });
  return fc.array(fc.oneof(plain, loop), { maxLength: 4 });
};

/** Adds the values of a block to those in sight. A loop's body sees all of them, and may return any. */
function runBlock(block, inSight) {
  const values = [...inSight];
  const from = (list, picks) => picks.map((n) => list.at(-1 - ((n % 2 ? n >> 1 : n % 7) % list.length)));
  for (const { operation, picks, length, guarded, body } of block) {
    const [a, b, c, d] = from(values, picks);
    const advance = (...own) => from(runBlock(body, [...values, ...own]), picks.slice(4));
    if (!body) {
      values.push(OPERATIONS[operation](a, b));
    } else if (guarded) {
      const step = ([count, ...state]) => [tf.add(count, 1), ...advance(...state).slice(1)];
      values.push(...whileLoop(([count]) => tf.less(count, length), step, [tf.scalar(0), a, b, c]).slice(1));
    } else {
      const step = (current, index, row) => {
        const [output, ...state] = advance(tf.add(row, index), row, ...current);
        return { state, output };
      };
      const inputs = tf.slice(tf.stack([d, a, b]), 0, length);
      const { state, outputs } = scan(step, [a, b, c], { inputs });
      values.push(tf.sum(outputs, 0), ...state);
    }
  }
  return values;
}

onEach([...ENGINES, 'cpu'], (backend) => {
  it('gives the same bits for random nests of loops, compiled and eager', () => {
    const inputs = [weights([3, 3], 1), weights([3, 3], 2)];
    const property = fc.property(blocks(3), fc.integer({ min: 1, max: 6 }), (block, count) =>
      tf.tidy(() => {
        const f = (...args) => runBlock(block, args).slice(-count);
        expect(contents(expectNoLeak(() => compile(f)(...inputs)))).toEqual(contents(f(...inputs)));
      }),
    );
    fc.assert(property, { seed: backend.length, numRuns: 60 });
  });

  it('reads variables inside a compiled loop, and refuses to assign them there', () => {
    const [x, w] = [tf.scalar(1), tf.variable(tf.scalar(2))];
    const cube = compile(() => repeat((s) => tf.mul(s, w), x, 3));
    expect(cube().arraySync()).toBe(8);
    w.assign(tf.scalar(3));
    expect(cube().arraySync()).toBe(27);
    expectRefusal(
      compile(() => repeat((s) => w.assign(s) ?? s, x, 3)),
      /loop's body assigned a variable/,
    );
  });

  it('refuses a value that was smuggled out of a compiled loop', () => {
    const f = (x) => {
      let inside: tf.Tensor;
      const keep = (state) => {
        inside = tf.keep(state);
        return state;
      };
      repeat(keep, x, 2);
      return inside;
    };
    expect(() => compile(f)(tf.scalar(1))).toThrow(/kept after its function or loop ended/);
  });

  it('differentiates through whileLoop only when it is eager', () => {
    const slope = tf.grad((x) => whileLoop((s) => tf.less(s, 10), tf.square, x));
    const x = tf.scalar(2);
    expect(slope(x).arraySync()).toBe(32);
    expectRefusal(() => compile(slope)(x), /cannot take a gradient through it/);
  });
});
