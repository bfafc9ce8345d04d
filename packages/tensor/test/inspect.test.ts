import * as tf from '@tensorflow/tfjs-core';
import { requirePositive } from '@thalweg/core/internal';
import { expect, it } from 'vitest';
import { compile, scan } from '../src/index.js';
import { tunable } from '../src/internal.js';
import { ENGINES, onEach } from './support/backends.js';
import { expectNoLeak, weights } from './support/gradient-check.js';

const listing = (f, ...args) => expectNoLeak(() => compile(f).inspect(...args)).instructions;
const repeat = (body, state, length = 10) => scan((s) => ({ state: body(s) }), state, { length }).state;

onEach(ENGINES.slice(0, 1), () => {
  it('fuses a chain, merges repeats, folds constants and drops what is dead', () => {
    const f = (x) => {
      tf.cumsum(x);
      return tf.div(tf.add(tf.exp(x), tf.exp(tf.reshape(x, [2, 3]))), tf.sqrt(tf.scalar(9)));
    };
    expect(listing(f, tf.zeros([2, 3]))).toEqual(['[6] exp add div']);
  });

  it("fuses a layer's bias and activation into its matmul, and packs constant weights beforehand", () => {
    const w = weights([3, 5], 0);
    const layer = (x, bias) => tf.tanh(tf.add(tf.matMul(x, w), bias));
    expect(listing(layer, tf.zeros([4, 3]), tf.zeros([5]))).toEqual(['[1, 4, 3] matmul add tanh']);
  });

  it('lifts what does not change out of a loop', () => {
    const f = (x, w) => repeat((state) => tf.matMul(state, tf.exp(w)), x);
    expect(listing(f, tf.zeros([4, 3]), tf.zeros([3, 3]))).toEqual([
      '[9] exp',
      '[1, 3, 3] pack',
      'loop × 10',
      '  [1, 4, 3] matmul',
    ]);
  });

  it('drops a carry that leads to no result', () => {
    const f = (x) => repeat(([a, b]) => [tf.sin(a), tf.add(tf.exp(b), a)], [x, x])[0];
    expect(listing(f, tf.zeros([4]))).toEqual(['loop × 10', '  [4] sin']);
  });

  it('needs no more memory for more steps, whether they are a loop or written out', () => {
    const step = (x) => tf.div(x, tf.sum(x, 1, true));
    const written = (x, length) => Array.from({ length }).reduce(step, x);
    for (const f of [(x, length) => repeat(step, x, length), written]) {
      const [few, many] = [5, 200].map((length) => compile(f).inspect(tf.ones([64, 64]), length).arenaBytes);
      expect(many).toBe(few);
      expect(few).toBeGreaterThan(4 * 64 * 64);
    }
  });

  it('names what runs in JavaScript', () => {
    const [fixed, scheduled] = [1, () => 1].map((rate) => tunable('mine', 'rate', rate, requirePositive));
    const f = compile((x, step) => tf.add(tf.mul(tf.cumsum(x), fixed(step)), scheduled(step)));
    expect(f.inspect(tf.zeros([3]), tf.scalar(0, 'int32')).hostCalls).toEqual(['Cumsum', 'rate schedule']);
  });

  it('does not run the function', () => {
    const count = tf.variable(tf.scalar(0));
    compile(() => count.assign(tf.add(count, 1))).inspect();
    expect(count.arraySync()).toBe(0);
  });
});
