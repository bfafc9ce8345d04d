import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, expectSameOnEveryBackend } from '@thalweg/contracts';
import { compile, foldIn, init, key, normal, valueAndGrad } from '@thalweg/tensor';
import { describe, expect, test, vi } from 'vitest';
import { cycle, langevin, mala, nuts, randomWalk, sample } from '../src/index.js';

await init({ threads: 1 });

const quartic = (x) => tf.sum(tf.square(tf.square(x)), [...x.shape.keys()].slice(1));
const options = (seed, shape = [8, 2]) => ({
  key: key(seed),
  initial: tf.mul(normal(key(9), shape), 0.5),
  steps: 5,
});

test.each([
  [0, 0],
  [0, 2],
  [1, 0],
  [4, 3],
])('%i steps after a warm-up of %i are those of a plain loop', (steps, warmup) => {
  const sampler = mala(quartic);
  const { initial } = options(0);
  let state = sampler.init(initial);
  let acceptance = 0;
  for (let i = 0; i < warmup + steps; i++) {
    const transition = sampler.step(foldIn(key(0), i), state);
    state = i < warmup ? sampler.adapt(transition) : transition.state;
    if (i >= warmup) acceptance += tf.mean(transition.info.acceptance).arraySync() / steps;
  }
  const result = sample(sampler, { key: key(0), initial, steps, warmup });
  const diagnostics = steps > 0 ? { acceptance, divergence: 0 } : {};
  expectClose([result.samples, result.diagnostics], [state.position, diagnostics]);
});

test.each([[[6]], [[6, 2, 3]], [[2, 3, 2, 2]], [[0, 2]]])('keeps the shape %j', (shape) => {
  for (const make of [langevin, mala])
    expect(sample(make(quartic), options(0, shape)).samples.shape).toEqual(shape);
});

test('a trajectory has the position after every few steps, and changes nothing else', () => {
  const sampler = mala(quartic);
  const given = { ...options(0, [3, 2, 2]), steps: 7, warmup: 2 };
  const whole = sample(sampler, { ...given, trajectory: true }).trajectory;
  const { trajectory, ...rest } = sample(sampler, { ...given, trajectory: true, thin: 3 });
  expect(trajectory.shape).toEqual([3, 2, 2, 2]);
  expectClose([trajectory, rest.samples], [tf.gather(whole, [2, 5], 1), tf.gather(whole, [6], 1)]);
  expectClose(rest, sample(sampler, given));
});

test('counts the moves that were accepted', () => {
  const { initial } = options(0, [20, 1]);
  const { trajectory, counts } = sample(mala(quartic, { stepSize: 1 }), {
    key: key(0),
    initial,
    steps: 10,
    trajectory: true,
  });
  const before = tf.concat([tf.expandDims(initial, 1), tf.slice(trajectory, [0, 0], [20, 9])], 1);
  expect(counts).toEqual({ accepted: tf.sum(tf.notEqual(trajectory, before)).arraySync(), divergent: 0 });
});

test('a run of nuts leaves the engine only for its last check, and its memory does not grow with its length', () => {
  const sampler = nuts(quartic);
  const draw = compile(
    (initial, steps) => sample(sampler, { key: key(0), initial, steps, warmup: steps }).samples,
  );
  const [short, long] = [1e3, 1e6].map((steps) => draw.inspect(tf.ones([64, 2, 3]), steps));
  expect(long.hostCalls).toEqual(['sample']);
  expect(long.arenaBytes).toBeLessThan(1.01 * short.arenaBytes);
});

test('reuses its plan for another key and start, and follows variables', () => {
  const center = tf.variable(tf.scalar(0));
  const energy = vi.fn((x) => quartic(tf.sub(x, center)));
  const sampler = mala(energy);
  sample(sampler, options(0));
  energy.mockClear();
  center.assign(tf.scalar(0.5));
  const other = { ...options(1), initial: tf.ones([8, 2]) };
  const again = sample(sampler, other);
  // Once, to see that it computes the same thing.
  expect(energy).toHaveBeenCalledTimes(1);
  expectClose(again, sample(mala(energy), other), 0);
});

test.each([
  ['langevin', (energy) => langevin(energy, { stepSize: 0.05 })],
  ['a cycle', (energy) => cycle({ walk: randomWalk(energy) })],
  ['a sampler of your own', (energy) => ({ ...langevin(energy, { stepSize: 0.05 }) })],
])('%s follows a tensor or a number that its energy has changed for another', (_, make) => {
  let center = tf.scalar(0);
  const energy = (x) => quartic(tf.sub(x, center));
  const sampler = make(energy);
  sample(sampler, options(0));
  for (center of [tf.scalar(0.5), -0.5])
    expectClose(sample(sampler, options(0)), sample(make(energy), options(0)));
});

test('inside a compiled function, a chain that diverges or cannot start is named', () => {
  const logarithm = (x) => tf.sum(tf.log(x), 1);
  for (const sampler of [langevin(quartic, { stepSize: 0.01 }), randomWalk(logarithm)]) {
    const draw = compile((initial) => sample(sampler, { ...options(0), initial }).samples);
    expect(() => draw(tf.tensor([[1], [-100]]))).toThrow(
      expect.objectContaining({ code: 'diverged', message: expect.stringContaining('chain 1 reached NaN') }),
    );
  }
});

test('compiles into a larger step, where the samples are constants and there are no diagnostics', () => {
  const sampler = mala(quartic);
  const draw = (source, initial) => sample(sampler, { key: source, initial, steps: 5 });
  const step = compile((source, x) => valueAndGrad((y) => tf.mul(y, draw(source, y).samples))(x).grad);
  for (const { key: source, initial } of [options(0), options(1)]) {
    expectClose(step(source, initial), draw(source, initial).samples);
  }
  expect(() => compile((x) => draw(key(0), x).diagnostics)(tf.ones([2, 2]))).toThrow(
    'no values inside a compiled',
  );
});

test('leaks nothing, also when it throws', () => {
  const [near, far] = [options(0), { ...options(0), initial: tf.fill([2, 2], 1e4) }];
  for (const make of [langevin, mala]) expectNoLeak(() => sample(make(quartic), near));
  expectNoLeak(() => {
    expect(() => sample(langevin(quartic), far)).toThrow('diverged');
  });
});

test('gives the same on every backend, and the same bits on one thread and two', async () => {
  await expectSameOnEveryBackend(() => sample(mala(quartic), { ...options(0), warmup: 3 }));
  const results = [];
  for (const threads of [1, 2]) {
    await init({ threads });
    results.push(sample(mala(quartic), { ...options(0, [2048, 16]), warmup: 3 }).samples.dataSync());
  }
  expectClose(results[1], results[0], 0);
});

describe.each([undefined, 'cpu'])('with the backend %s', (backend) => {
  test('a divergence names the chain, the step and the remedy', async () => {
    await init({ backend, threads: 1 });
    // x ← x − 4x³ takes 10 to −4e3, 3e11, −7e34, and then past the largest float32.
    const sampler = langevin(quartic, { stepSize: 1, noiseScale: 0 });
    const initial = tf.tensor([0, 0, 0, 0, 10, 0], [3, 2]);
    expect(() => sample(sampler, { key: key(0), initial, steps: 8, warmup: 2 })).toThrow(
      expect.objectContaining({
        code: 'diverged',
        message: expect.stringMatching(/chain 2 diverged at step 4 of 10.*Lower stepSize/),
      }),
    );
  });

  test.each([
    [Number.NaN, 'the initial position of chain 1 is not finite'],
    [1e20, 'the initial energy of chain 1 is not finite'],
  ])('a start at %f is blamed', async (value, message) => {
    await init({ backend, threads: 1 });
    expect(() =>
      sample(mala(quartic), { key: key(0), initial: tf.tensor([[0], [value]]), steps: 3 }),
    ).toThrow(message);
  });
});
