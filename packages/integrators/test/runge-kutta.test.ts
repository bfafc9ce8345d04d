import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import * as integrators from '../src/index.js';
import { expectClose, measuredOrder, oscillation, peers, useEngine, vanDerPol } from './support.js';

useEngine();

const { solveOde } = integrators;
const ralston = { order: 2, a: [[], [2 / 3]], b: [1 / 4, 3 / 4], c: [0, 2 / 3] };
const solvers = { ...integrators, ralston };

/** Step counts whose errors are small, and yet well above the rounding of float32. */
const STEPS = {
  euler: [2000, 4000],
  midpoint: [200, 400],
  heun: [200, 400],
  adaptiveHeun: [200, 400],
  ralston: [200, 400],
  bosh3: [80, 160],
  rk4: [40, 80],
  rk38: [40, 80],
  dopri5: [30, 60],
  tsit5: [20, 30],
  dopri8: [8, 12],
};

/** The rooted trees of each size up to `most`, as { size, density, children }. */
function rootedTrees(most) {
  const trees = [];
  const forests = (size, from) =>
    size === 0
      ? [[]]
      : trees.flatMap((tree, i) =>
          i < from || tree.size > size ? [] : forests(size - tree.size, i).map((rest) => [tree, ...rest]),
        );
  for (let size = 1; size <= most; size++) {
    for (const children of forests(size - 1, 0)) {
      trees.push({ size, children, density: children.reduce((all, { density }) => all * density, size) });
    }
  }
  return trees;
}

/** The highest p for which the weights meet all of Butcher's conditions Σ bᵢΦᵢ(τ) = 1/γ(τ), up to 9. */
function algebraicOrder(a, b, trees) {
  const dot = (row, values) => row.reduce((sum, weight, j) => sum + weight * values[j], 0);
  const weights = new Map();
  for (const tree of trees) {
    const phi = a.map((row) => tree.children.reduce((all, child) => all * dot(row, weights.get(child)), 1));
    if (Math.abs(dot(b, phi) - 1 / tree.density) > 1e-12) return tree.size - 1;
    weights.set(tree, phi);
  }
  return 9;
}

const trees = rootedTrees(9);

describe.each(Object.keys(STEPS))('%s', (name) => {
  const solver = solvers[name];

  it('meets the conditions of its order, and its embedded method those of one less', () => {
    const { a, b, order, errorWeights } = solver;
    expect(algebraicOrder(a, b, trees)).toBe(order);
    if (!errorWeights) return;
    const embedded = b.map((weight, i) => weight - errorWeights[i]);
    expect(algebraicOrder(a, embedded, trees)).toBe(order - 1);
  });

  it('converges at its declared order', () => {
    // A rotation at the rate 1 + t / 20, so through the angle t + t² / 40.
    const turn = tf.tensor2d([0, 1, -1, 0], [2, 2]);
    const field = (t, y) => tf.mul(tf.add(1, tf.div(t, 20)), tf.matMul(y, turn));
    const errorAt = (steps) => {
      const [x, y] = solveOde(field, {
        y0: tf.tensor2d([[1, 0]]),
        t0: 0,
        t1: 12,
        solver,
        steps,
      }).y.dataSync();
      return Math.hypot(x - Math.cos(15.6), y - Math.sin(15.6));
    };
    const order = measuredOrder(errorAt, ...STEPS[name]);
    expect(order).toBeGreaterThan(0.95 * solver.order);
    expect(order).toBeLessThan(1.2 * solver.order);
  });
});

describe('the peers', () => {
  it.each(Object.keys(peers.fixed))('%s matches Diffrax on equal steps', (name) => {
    const { y } = solveOde(vanDerPol(), { ...oscillation(), solver: solvers[name], steps: peers.steps });
    expectClose(y, peers.fixed[name], 2e-5);
  });

  it.each(Object.keys(peers.adaptive))('%s takes the steps that SciPy takes', (name) => {
    const { y: wanted, counts, options } = peers.adaptive[name];
    const { y, statistics } = solveOde(vanDerPol(), {
      ...oscillation(),
      ...options,
      solver: solvers[name],
      atol: 1e-4,
    });
    expect(statistics).toMatchObject(counts);
    expect(statistics.rejectedSteps).toBeGreaterThan(0);
    expectClose(y, wanted, 2e-5);
  });

  it.each(['adaptiveHeun', 'tsit5', 'dopri8'])('%s reaches the solution, at chosen times too', (name) => {
    const options = { ...oscillation(), solver: solvers[name], rtol: 1e-6, atol: 1e-6, times: peers.times };
    const { y, trajectory } = solveOde(vanDerPol(), options);
    expectClose(trajectory, peers.trajectory, 1e-4);
    expectClose(y, peers.trajectory.at(-1), 1e-4);
  });

  it('finds the event that SciPy finds', () => {
    const event = (_, y) => tf.slice(y, 0, 1);
    const solution = solveOde(vanDerPol(), { ...oscillation(), rtol: 1e-6, event });
    expectClose(solution.event.time, peers.event.time, 1e-5);
    expectClose(solution.y, peers.event.y, 2e-5);
  });
});
