import * as tf from '@tensorflow/tfjs-core';
import { compile, grad, key } from '@thalweg/tensor';
import { describe, expect, it } from 'vitest';
import { backwardEulerMaruyama, eulerMaruyama, solveSde, stochasticHeun } from '../src/index.js';
import { expectClose, measuredOrder, useEngine } from './support.js';

useEngine();

const wiener = { drift: (_, y) => tf.zerosLike(y), diffusion: () => tf.scalar(1) };
const ornsteinUhlenbeck = (rate) => ({
  drift: (_, y) => tf.mul(-rate, y),
  diffusion: () => tf.scalar(Math.SQRT2),
});
const geometric = (volatility) => ({
  drift: (_, y) => tf.mul(-0.2, y),
  diffusion: (_, y) => tf.mul(volatility, y),
});
const meanSquare = (x) => tf.mean(tf.square(x)).arraySync();
const unit = (size) => ({ y0: tf.ones([size]), t0: 0, t1: 1, key: key(0) });

describe.each([eulerMaruyama, backwardEulerMaruyama, stochasticHeun])('$name', (solver) => {
  it('converges at its declared strong order, to the integral that it declares', () => {
    const errorAt = (steps) => {
      const options = { ...unit(2000), steps };
      const w = tf.sub(solveSde(wiener, options).y, 1);
      const exact = tf.exp(tf.add(solver.calculus === 'ito' ? -0.2 - 0.32 : -0.2, tf.mul(0.8, w)));
      return tf.mean(tf.abs(tf.sub(solveSde(geometric(0.8), { ...options, solver }).y, exact))).arraySync();
    };
    expect(Math.abs(measuredOrder(errorAt, 16, 256) - solver.strongOrder)).toBeLessThan(0.07);
  });

  it('has the gradient that differences along its path have', () => {
    const f = ([y0, a]) => {
      const equation = { drift: (_, y) => tf.mul(a, tf.sin(y)), diffusion: (_, y) => tf.mul(a, y) };
      return tf.mean(solveSde(equation, { ...unit(4), y0, steps: 20, solver }).y);
    };
    const at = (y0, a) => [tf.fill([4], y0), tf.scalar(a)];
    const slope = (above, below) => (f(above).arraySync() - f(below).arraySync()) / 0.02;
    const [byStart, byRate] = grad(f)(at(1, -0.6));
    expectClose(tf.sum(byStart), slope(at(1.01, -0.6), at(0.99, -0.6)), 2e-3);
    expectClose(byRate, slope(at(1, -0.59), at(1, -0.61)), 2e-3);
  });
});

describe('solveSde', () => {
  it.each([
    [eulerMaruyama, 1.053],
    [backwardEulerMaruyama, 0.952],
    [stochasticHeun, 0.997],
  ])('has the stationary variance of its scheme (%#)', (solver, variance) => {
    const { y } = solveSde(ornsteinUhlenbeck(1), { ...unit(80_000), t1: 4, stepSize: 0.1, solver });
    expect(Math.abs(meanSquare(y) - variance)).toBeLessThan(0.015);
  });

  it('stays stable on a stiff, nonlinear drift with implicit steps', () => {
    const rates = tf.tensor1d([1, 30, 1000]);
    const stiff = {
      drift: (_, y) => tf.mul(tf.neg(rates), tf.add(y, tf.pow(y, 3))),
      diffusion: () => tf.scalar(0),
    };
    const options = { ...unit(3), t1: 0.1, steps: 1, solver: backwardEulerMaruyama };
    const { y } = solveSde(stiff, options);
    expectClose(tf.sub(y, tf.mul(0.1, stiff.drift(0, y))), [1, 1, 1], 1e-5);
    expect(() => solveSde(stiff, { ...unit(3), steps: 10 })).toThrow(
      /solveSde: .* NaN or infinity at t = 0\.\d/,
    );
  });

  it('says so if an implicit step has no solution', () => {
    const equation = { drift: (_, y) => tf.square(y), diffusion: () => tf.scalar(0) };
    expect(() => solveSde(equation, { ...unit(1), steps: 1, solver: backwardEulerMaruyama })).toThrow(
      /at t = 1, .* step 1/,
    );
  });

  it('follows its key, compiled or not, and gives each tensor of a record its own noise', () => {
    const both =
      (f) =>
      (t, { a, b }) => ({ a: f(t, a), b: f(t, b) });
    const equation = { drift: both(wiener.drift), diffusion: both(wiener.diffusion) };
    const y0 = { a: tf.zeros([4000]), b: tf.zeros([4000]) };
    const run = (source) =>
      solveSde(equation, { y0, t0: 1, t1: 0, steps: 4, key: source, times: [1, 0.75, 0] }).trajectory;
    const { a, b } = run(key(1));
    expectClose(tf.mean(tf.square(tf.sub(a, b)), 1), [0, 0.5, 2], 0.12);
    expectClose(compile(run)(key(1)).a, a, 0);
    expect(meanSquare(tf.sub(run(key(2)).a, a))).toBeGreaterThan(0.5);
  });

  it.each([
    [{}, /Give steps or stepSize/],
    [{ stepSize: -0.1 }, /stepSize must be a positive number/],
    [{ steps: 4, times: [0.3] }, /times must fall on the ends of steps/],
    [{ steps: 4, key: 1 }, /expected a key/],
    [{ steps: 4, solver: 'heun' }, /solver must be one of the exports eulerMaruyama/],
    [{ steps: 4, rtol: 1 }, /no option "rtol"/],
  ])('refuses %j by name', (options, message) => {
    expect(() => solveSde(wiener, { ...unit(1), ...options })).toThrow(message);
  });
});
