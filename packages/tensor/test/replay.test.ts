import * as tf from '@tensorflow/tfjs-core';
import { expect, it, vi } from 'vitest';
import {
  checkpointed,
  checkpointedScan,
  compile,
  foldIn,
  grad,
  hostCall,
  init,
  key,
  normal,
  scan,
  uniform,
} from '../src/index.js';
import { callCompiled } from '../src/internal.js';
import { contents, ENGINES, onEach } from './support/backends.js';
import { expectRefusal } from './support/gradient-check.js';

const listing = (f, ...args) => compile(f).inspect(...args).instructions;

function kernelOfOurOwn(backendName) {
  const kernelFunc = ({ inputs }) => tf.tensor([...inputs.x.dataSync(), 7]);
  tf.registerKernel({ kernelName: 'Append', backendName, kernelFunc });
  return () => tf.unregisterKernel('Append', backendName);
}

onEach(['cpu'], () => {
  it('drops identities and what is dead, merges repeats and folds constants', () => {
    const weights = tf.tensor([1, 2, 3, 4, 5, 6]);
    const f = (x) => {
      tf.cos(x);
      const same = tf.reshape(tf.cast(tf.reshape(tf.clone(x), [2, 3]), 'float32'), [6]);
      return tf.add(tf.mul(tf.sub(same, 2), tf.sqrt(weights)), tf.mul(tf.sub(x, 2), tf.onesLike(x)));
    };
    expect(listing(f, tf.zeros([6]))).toEqual(['[6] Sub', '[6] Multiply', '[6] Add']);
  });

  it('replays a gradient without the tape, the function or its forward value', async () => {
    const energy = vi.fn((x) => tf.sum(tf.sin(x)));
    const slope = compile(grad(energy));
    slope(tf.zeros([3]));
    energy.mockClear();
    const { kernelNames, result } = await tf.profile(() => slope(tf.tensor([0, Math.PI, 0])));
    expect([kernelNames, result.arraySync()]).toEqual([
      ['Cos', 'Identity'],
      [1, -1, 1],
    ]);
    expect(energy).not.toHaveBeenCalled();
  });

  it('lifts what does not change out of a loop, and drops a carry that leads to no result', () => {
    const f = (x, a) => {
      const body = ({ y, idle }) => ({ state: { y: tf.mul(y, tf.exp(a)), idle: tf.sin(idle) } });
      return scan(body, { y: x, idle: x }, { length: 9 }).state.y;
    };
    expect(listing(f, tf.zeros([2]), tf.scalar(1))).toEqual(['[] Exp', 'loop × 9', '  [2] Multiply']);
  });

  it('frees each value at its last use, and says how much it holds', async () => {
    const chain = compile((x) => Array.from({ length: 50 }).reduce((y) => tf.sin(y), x));
    const x = tf.ones([1000]);
    expect(chain.inspect(x).arenaBytes).toBe(8000);
    const before = tf.memory().numBytes;
    expect((await tf.profile(() => chain(x))).peakBytes - before).toBe(8000);
  });

  it('computes a checkpointed function again, where it merges any other repeat', () => {
    const block = (x) => tf.sin(tf.exp(x));
    const exponentials = (f) =>
      listing(
        grad((x) => tf.sum(tf.square(f(x)))),
        tf.ones([2]),
      ).filter((line) => line.endsWith('Exp'));
    expect([block, checkpointed(block)].map((f) => exponentials(f).length)).toEqual([1, 2]);
  });

  it('differentiates a checkpointed loop as it does the unrolled one', () => {
    const rate = tf.scalar(0.3);
    const slope = (loop) =>
      grad((x) => loop((y) => ({ state: tf.sin(tf.add(y, tf.mul(rate, x))) }), x, { length: 20 }).state);
    const expected = slope(scan)(tf.scalar(0.5)).arraySync();
    for (const f of [slope(checkpointedScan), compile(slope(checkpointedScan))]) {
      expect(f(tf.scalar(0.5)).arraySync()).toBeCloseTo(expected, 5);
    }
  });

  it('gives a kept plan the tensors that a closure holds now, and tells its operands apart', () => {
    const run = (f) => callCompiled({ name: 'closure', probe: f }, f, tf.scalar(10)).arraySync();
    const [one, two] = [tf.scalar(1), tf.scalar(2)];
    const closures = [
      (x) => tf.sub(x, one),
      (x) => tf.sub(x, two),
      (x) => tf.sub(two, x),
      (x) => tf.sub(3, x),
    ];
    expect(closures.map(run)).toEqual([9, 8, -8, -7]);
  });

  it('runs a kernel that only the backend knows, and names one that it lacks', () => {
    const append = (x) => tf.neg(tf.engine().runKernel('Append', { x }));
    const unregister = kernelOfOurOwn('cpu');
    expect(compile(append)(tf.tensor([1])).arraySync()).toEqual([-1, -7]);
    unregister();
    expectRefusal(() => tf.tidy(() => compile(append)(tf.ones([1]))), /cpu backend has no kernel Append/);
  });

  it('names its host calls', () => {
    const f = (x) => hostCall('twice', [x], [x], ([values]) => [values.map((value) => 2 * value)]);
    expect(compile(f).inspect(tf.ones([2]))).toMatchObject({
      instructions: ['host twice'],
      hostCalls: ['twice'],
    });
  });

  it("draws the engine's bits", async () => {
    const step = (state, index) => ({
      state,
      output: [normal(foldIn(state, index), [37]), uniform(foldIn(state, index), [5])],
    });
    const draws = compile((start) => scan(step, start, { length: 3 }).outputs);
    const replayed = contents(draws(key(4)));
    await init({ backend: ENGINES[0], threads: 1 });
    expect(contents(draws(key(4)))).toEqual(replayed);
  });
});
