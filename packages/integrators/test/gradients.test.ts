import * as tf from '@tensorflow/tfjs-core';
import { compile, grad } from '@thalweg/tensor';
import { describe, expect, it } from 'vitest';
import { bosh3, euler, heun, solveOde } from '../src/index.js';
import { expectClose, oscillation, peers, useEngine, vanDerPol } from './support.js';

useEngine();

const joined = (tensors) => tf.concat(tensors.map((x) => tf.reshape(x, [-1])));

describe('gradients through a solve', () => {
  const lastPosition = (y0, mu, options) =>
    tf.sum(tf.slice(solveOde(vanDerPol(mu), { ...oscillation(), y0, ...options }).y, 0, 1));

  it('match those of Diffrax on equal steps, by tf.grads, and leak nothing', () => {
    const point = [oscillation().y0, tf.scalar(1.5)];
    const before = tf.memory().numTensors;
    const gradients = tf.grads((y0, mu) => lastPosition(y0, mu, { solver: heun, steps: peers.steps }))(point);
    expect(tf.memory().numTensors).toBe(before + 2);
    expectClose(joined(gradients), peers.heunGradient, 2e-5);
  });

  it('match the exact ones on adaptive steps, by a compiled tf.variableGrads', () => {
    const [y0, mu] = [oscillation().y0, tf.scalar(1.5)].map((x) => tf.variable(x));
    const { grads } = compile(() => tf.variableGrads(() => lastPosition(y0, mu, { rtol: 1e-6 })))();
    expectClose(joined([grads[y0.name], grads[mu.name]]), peers.exactGradient, 1e-4);
    tf.dispose([y0, mu]);
  });

  it('reach the ends of the interval, and tensors that were computed on the way', () => {
    const f = ([t0, t1, a]) => {
      const rate = tf.square(a);
      return solveOde((_, y) => tf.mul(rate, y), { y0: tf.scalar(1), t0, t1, solver: bosh3, rtol: 1e-6 }).y;
    };
    for (const a of [1, 0.5]) {
      const y = Math.exp(a * a * 1.5);
      const gradients = grad(f)([0.5, 2, a].map((x) => tf.scalar(x)));
      expectClose(joined(gradients), [-a * a * y, a * a * y, 3 * a * y], 1e-3);
    }
  });

  it('train a field on a trajectory in a compiled step', () => {
    const times = [0.3, 1, 2];
    const observed = tf.tensor1d(times.map((t) => Math.exp(-0.7 * t)));
    const rate = tf.variable(tf.scalar(0));
    const options = { y0: tf.scalar(1), t0: 0, t1: 2, solver: heun, steps: 50, times };
    const loss = () => {
      const { trajectory } = solveOde((_, y) => tf.mul(rate, y), options);
      return tf.mean(tf.squaredDifference(trajectory, observed));
    };
    const step = compile(() => rate.assign(tf.sub(rate, tf.variableGrads(loss).grads[rate.name])));
    for (let i = 0; i < 80; i++) step();
    expectClose(rate, -0.7, 1e-3);
    rate.dispose();
  });

  it('move the time of an event', () => {
    // y = y0 e⁻ᵗ reaches ½ at t = ln 2y0, where it no longer depends on y0.
    const options = { t0: 0, t1: 3, solver: heun, steps: 300, event: (_, y) => tf.sub(y, 0.5) };
    const f = (y0) => {
      const { y, event } = solveOde((_, y) => tf.neg(y), { ...options, y0 });
      return tf.add(event.time, y);
    };
    expectClose(grad(f)(tf.scalar(2)), 0.5, 1e-3);
  });

  it('are not spoilt by a rejected step that reached NaN', () => {
    // y′ = −√y has y = (√y0 − t/2)², and a first step of the whole interval goes below 0.
    const options = { t0: 0, t1: 1.8, solver: bosh3, initialStepSize: 2, rtol: 1e-5 };
    const f = (y0) => solveOde((_, y) => tf.neg(tf.sqrt(y)), { ...options, y0 }).y;
    expectClose(grad(f)(tf.scalar(1)), 0.1, 1e-3);
  });

  it('pass through a field that takes a gradient itself, and can be taken twice', () => {
    const force = (_, y) => grad((x) => tf.div(tf.pow(x, 3), -3))(y);
    const f = (y0) => solveOde(force, { y0, t0: 0, t1: 0.5, solver: euler, steps: 1 }).y;
    expectClose(tf.grad(f)(tf.scalar(3)), -2, 1e-6);
    expectClose(tf.grad(tf.grad(f))(tf.scalar(3)), -1, 1e-6);
  });
});
