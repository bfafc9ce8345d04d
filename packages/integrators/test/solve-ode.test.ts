import * as tf from '@tensorflow/tfjs-core';
import { compile, grad } from '@thalweg/tensor';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bosh3, dopri5, euler, heun, rk4, solveOde } from '../src/index.js';
import { expectClose, useEngine } from './support.js';

useEngine();

const decay = (_, y) => tf.neg(y);
const unit = () => ({ y0: tf.scalar(1), t0: 0, t1: 1 });

describe('solveOde', () => {
  it('solves forwards and backwards between any two times', () => {
    const time = fc.integer({ min: -200, max: 200 }).map((n) => n / 100);
    const solves = fc.property(time, time, (t0, t1) => {
      const { y } = solveOde((t, y) => tf.add(y, t), { y0: tf.scalar(-t0), t0, t1, rtol: 1e-6 });
      expectClose(y, Math.exp(t1 - t0) - t1 - 1, 2e-4);
    });
    fc.assert(solves, { seed: 1, numRuns: 20, examples: [[1, 0]] });
  });

  it('takes intervals that are empty, tiny, or far from 0', () => {
    const empty = solveOde((_, y) => y, { ...unit(), t1: 0, times: [0, 0] });
    expect(empty.trajectory.arraySync()).toEqual([1, 1]);
    expectClose(solveOde((_, y) => tf.mul(1e14, y), { ...unit(), t1: 1e-14 }).y, Math.E, 1e-3);
    expectClose(solveOde(decay, { ...unit(), t0: 1e8, t1: 1e8 + 1, rtol: 1e-5 }).y, 1 / Math.E, 1e-4);
  });

  it('keeps states at chosen times without changing its steps', () => {
    const options = { ...unit(), t0: 1, t1: 0, solver: rk4, stepSize: 0.1 };
    const { y, trajectory, statistics } = solveOde(decay, { ...options, times: [1, 0.55, 0.52] });
    expectClose(trajectory, [1, Math.exp(0.45), Math.exp(0.48)], 1e-5);
    expect(y.arraySync()).toBe(solveOde(decay, options).y.arraySync());
    expect(statistics.acceptedSteps).toBe(10);
  });

  it('takes times from a float32 tensor, whose last is a little past t1', () => {
    const { trajectory } = solveOde(decay, { ...unit(), t1: 0.1, times: tf.linspace(0, 0.1, 2) });
    expectClose(trajectory, [1, Math.exp(-0.1)], 1e-6);
  });

  it('loses nothing to rounding in steps that are each too small to move the state', () => {
    const { y } = solveOde(() => tf.scalar(1e-3), { ...unit(), solver: euler, steps: 50_000 });
    expectClose(y, 1.001, 2e-7);
  });

  it('carries a log-density beside the state, there and back', () => {
    const flow = (_, { x }) => ({ x, logp: tf.neg(grad((z) => z)(x)) });
    const y0 = { x: tf.tensor1d([1]), logp: tf.tensor1d([-1.41894]) };
    const { y } = solveOde(flow, { y0, t0: 0, t1: 1, rtol: 1e-6 });
    expectClose(tf.concat([y.x, y.logp]), [Math.E, -2.41894], 1e-5);
    const back = solveOde(flow, { y0: y, t0: 1, t1: 0, rtol: 1e-6 }).y;
    expectClose(tf.concat([back.x, back.logp]), [1, -1.41894], 1e-5);
  });

  it('heeds each setting of the controller', () => {
    const stepsWith = (options) => solveOde(decay, { ...unit(), t1: 10, ...options }).statistics;
    const usual = stepsWith({}).acceptedSteps;
    const cautious = [
      { rtol: 1e-6 },
      { atol: 1e-9 },
      { safety: 0.3 },
      { maxFactor: 1.1 },
      { norm: (e) => tf.mul(100, tf.abs(e)) },
    ];
    for (const options of cautious) expect(stepsWith(options).acceptedSteps).toBeGreaterThan(usual);
    expect(stepsWith({ maxStepSize: 10 / 128 }).acceptedSteps).toBe(128);
    const [quick, slow] = [0.2, 0.9].map((minFactor) => stepsWith({ initialStepSize: 10, minFactor }));
    expect(slow.rejectedSteps).toBeGreaterThan(quick.rejectedSteps);
    expect(slow.evaluations).toBe(1 + 6 * (slow.acceptedSteps + slow.rejectedSteps));
  });

  it('stops at an event, holds the state from then on, and can start again there', () => {
    const fall = (_, { v }) => ({ h: v, v: tf.scalar(-2) });
    const options = { t1: 5, event: (_, { h }) => h };
    const y0 = { h: tf.scalar(1), v: tf.scalar(0) };
    const { y, event, trajectory } = solveOde(fall, { ...options, y0, t0: 0, times: [0.5, 1.01, 5] });
    expectClose(trajectory.h, [0.75, 0, 0], 1e-5);
    expectClose(event.time, 1, 1e-5);
    const bounce = { ...options, y0: { h: y.h, v: tf.neg(y.v) }, t0: event.time };
    expectClose(solveOde(fall, bounce).event.time, 3, 1e-5);
    const early = solveOde(fall, { ...bounce, t1: 2 });
    expect([event.occurred, early.event.occurred, early.event.time].map((x) => x.arraySync())).toEqual([
      1, 0, 2,
    ]);
    expectClose(early.y.h, 1, 1e-5);
  });

  it('gives the same on the stock backend', async () => {
    const run = () =>
      solveOde(decay, { ...unit(), solver: bosh3, times: [0.5], event: (_, y) => tf.sub(y, 0.5) });
    const wanted = run().event.time.arraySync();
    const engine = tf.getBackend();
    await tf.setBackend('cpu');
    try {
      expectClose(run().event.time, wanted, 1e-5);
    } finally {
      await tf.setBackend(engine);
    }
  });

  it('leaves only its result', () => {
    const options = unit();
    const before = tf.memory().numTensors;
    solveOde(decay, options).y.dispose();
    expect(() => solveOde(decay, { ...options, maxSteps: 1 })).toThrow();
    expect(tf.memory().numTensors).toBe(before);
  });
});

describe('plans', () => {
  it('serve an inline field whatever the times, tolerances, tensors and variables', () => {
    const rate = tf.variable(tf.scalar(1));
    const callsOf = (value, t1, rtol) => {
      let calls = 0;
      const gain = tf.scalar(value);
      rate.assign(tf.scalar(-value));
      const field = (_, y) => {
        calls++;
        return tf.mul(tf.mul(rate, gain), y);
      };
      expectClose(solveOde(field, { ...unit(), t1, rtol }).y, Math.exp(-value * value * t1), 1e-4);
      return calls;
    };
    expect(callsOf(1, 1, 1e-5)).toBeGreaterThan(1);
    const unrelated = tf.variable(tf.scalar(0));
    expect([callsOf(2, 0.5, 1e-6), callsOf(0.5, -1, 1e-5)]).toEqual([1, 1]);
    tf.dispose([rate, unrelated]);
  });

  it('follow a number, a branch or a variable that the field has changed for another', () => {
    const variables = [2, 3].map((value) => tf.variable(tf.scalar(value)));
    let [rate, flipped] = [1, false];
    const field = (t) => (flipped ? tf.sub(t, rate) : tf.sub(rate, t));
    const results = [[1, false], [5, false], [5, true], ...variables.map((v) => [v, false])].map((now) => {
      [rate, flipped] = now;
      return solveOde(field, { ...unit(), solver: euler, steps: 1 }).y.arraySync();
    });
    expect(results).toEqual([2, 6, -4, 3, 4]);
    tf.dispose(variables);
  });

  it('hold the same memory for any number of steps, with a gradient too', () => {
    const y0 = tf.ones([64]);
    const solve = (y0, steps) => solveOde(decay, { y0, t0: 0, t1: 1, solver: euler, steps }).y;
    for (const f of [compile(solve), compile(grad(solve))]) {
      expect(f.inspect(y0, 100_000).arenaBytes).toBe(f.inspect(y0, 10).arenaBytes);
    }
  });
});

describe('failures', () => {
  it.each([
    [decay, { maxSteps: 2, rtol: 1e-6 }, /ran out of steps at t = 0\.\d+, on the way from 0 to 1, in step 2/],
    [(_, y) => tf.square(y), { t1: 2 }, /too small for float32 at t = (0\.99|1\.00)/],
    [(t) => tf.sqrt(tf.sub(0.5, t)), {}, /at t = 0\.(5,|4999)/],
    [(t) => tf.sqrt(tf.sub(0.5, t)), { solver: euler, steps: 10 }, /NaN or infinity at t = 0\.7.* step 7/],
    [decay, { event: (_, y) => tf.sqrt(tf.sub(y, 0.5)) }, /NaN or infinity/],
  ])('say where they happened (%#)', (field, options, message) => {
    const expected = expect.objectContaining({ code: 'diverged', message: expect.stringMatching(message) });
    expect(() => solveOde(field, { ...unit(), ...options })).toThrow(expected);
  });

  it('are thrown by a compiled function, even one that keeps only a gradient', () => {
    const solve = (y0) => solveOde(decay, { ...unit(), y0, solver: bosh3, maxSteps: 1 }).y;
    expect(() => compile(grad(solve))(tf.scalar(1))).toThrow(/ran out of steps/);
  });

  it.each([
    [{ stepSize: 0 }, /stepSize must be a positive number, got 0/],
    [{ initialStepSize: -1 }, /initialStepSize must be a positive/],
    [{ steps: 1e9 }, /steps can be at most/],
    [{ steps: 2, stepSize: 0.5 }, /not both/],
    [{ steps: 2, rtol: 0.1 }, /rtol controls adaptive steps/],
    [{ solver: euler }, /needs steps or stepSize/],
    [{ solver: 'dopri5' }, /solver must be a tableau/],
    [{ solver: { ...heun, a: [[0], [1]] } }, /solver\.a\[0\] must be 0 finite numbers/],
    [{ solver: { ...dopri5, b: dopri5.c } }, /solver\.b must sum to 1/],
    [{ safety: 1 }, /safety must be below 1/],
    [{ t1: Number.NaN }, /t1 must be a finite number/],
    [{ times: [0.5, 0.2] }, /times\[1\] is 0\.2/],
    [{ times: [2] }, /times\[0\] is 2/],
    [{ y0: [1, 2] }, /y0 must be a float32 tensor/],
    [{ event: () => tf.ones([2]) }, /event must return one float32 number/],
    [{ tolerance: 1 }, /no option "tolerance"/],
  ])('refuse %j by name', (options, message) => {
    expect(() => solveOde(decay, { ...unit(), ...options })).toThrow(message);
  });

  it('refuse a field of the wrong shape, or with unkeyed noise', () => {
    expect(() => solveOde(() => tf.ones([2]), unit())).toThrow(
      /the field must return .* like y0, got .*\[2\]/,
    );
    expect(() => solveOde(() => tf.randomNormal([]), unit())).toThrow(/two runs of the function differed/);
  });
});
