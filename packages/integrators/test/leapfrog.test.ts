import * as tf from '@tensorflow/tfjs-core';
import { compile, grad, scan } from '@thalweg/tensor';
import { describe, expect, it } from 'vitest';
import { generalizedLeapfrog, leapfrog, solveOde } from '../src/index.js';
import { expectClose, largestError, measuredOrder, useEngine } from './support.js';

useEngine();

const potential = (q) => tf.sum(tf.sub(1, tf.cos(q)), [1, 2]);
const separable = (q, p) => tf.add(potential(q), tf.sum(tf.square(p), [1, 2]));
const curved = (q, p) => tf.add(potential(q), tf.sum(tf.div(tf.square(p), tf.add(1, tf.square(q))), [1, 2]));
const start = () => [
  tf.tensor3d([1, 0.5, -0.3, 0.2], [2, 1, 2]),
  tf.tensor3d([0.4, -0.6, 0.1, 0.5], [2, 1, 2]),
];

describe.each([
  ['leapfrog', separable, () => leapfrog(potential, { velocity: (p) => tf.mul(2, p) })],
  ['generalizedLeapfrog', curved, () => generalizedLeapfrog(curved)],
])('%s', (_, hamiltonian, build) => {
  const integrator = build();
  const run = compile(
    (point, h, length) => scan((now) => ({ state: integrator.step(now, h) }), point, { length }).state,
  );

  it("converges to Hamilton's equations at order 2", () => {
    const field = (_, state) => {
      const [byPosition, byMomentum] = grad(([q, p]) => hamiltonian(q, p))(state);
      return [byMomentum, tf.neg(byPosition)];
    };
    const [exact] = solveOde(field, { y0: start(), t0: 0, t1: 2, rtol: 1e-6 }).y;
    const errorAt = (steps) =>
      largestError(run(integrator.init(...start()), tf.scalar(2 / steps), steps).position, exact);
    expect(measuredOrder(errorAt, 10, 40)).toBeCloseTo(2, 1);
  });

  it('retraces its path, with a step size for each row', () => {
    const [position, momentum] = start();
    const h = tf.tensor1d([0.1, 0.2]);
    const there = run(integrator.init(position, momentum), h, 10);
    const back = run(there, tf.neg(h), 10);
    expect(largestError(there.position, position)).toBeGreaterThan(0.5);
    expectClose(back.position, position, 1e-5);
    expectClose(back.momentum, momentum, 1e-5);
  });

  it('refuses steps and momenta that do not fit', () => {
    const [position, momentum] = start();
    const point = integrator.init(position, momentum);
    expect(() => integrator.step(point, 0)).toThrow(/stepSize must not be 0/);
    expect(() => integrator.step(point, tf.ones([3]))).toThrow(/one for each row/);
    expect(() => integrator.init(position, tf.ones([2]))).toThrow(/momentum must be/);
  });
});

it('leapfrog calls the energy once in a step, and leaves only the new point', () => {
  let calls = 0;
  const { init, step } = leapfrog((q) => {
    calls++;
    return potential(q);
  });
  const point = init(...start());
  const before = tf.memory().numTensors;
  const next = step(point, 0.1);
  expect([calls, tf.memory().numTensors - before]).toEqual([2, 4]);
  expectClose(next.energy, potential(next.position), 0);
});

it('generalizedLeapfrog reports sweeps that have not converged', () => {
  const { init, step } = generalizedLeapfrog(curved);
  const [small, large] = step(init(...start()), tf.tensor1d([0.05, 8])).residual.arraySync();
  expect(small).toBeLessThan(1e-6);
  expect(large).toBeGreaterThan(1e-2);
});
