import * as tf from '@tensorflow/tfjs-core';
import { nativeInstructionSets, startEngine } from '@thalweg/engine';
import { beforeAll, describe, expect, it } from 'vitest';
import { compile, grad, init, key, uniform } from '../src/index.js';
import { splineBasis, splineCurves, splineSum } from '../src/internal.js';
import { ENGINES, onEach } from './support/backends.js';

const draw = (seed, shape, bound = 1) => tf.mul(tf.sub(uniform(key(seed), shape), 0.5), 2 * bound);

/** Input 0 has even knots, input 1 uneven ones, and input 2 a repeated one; and so on in turn. */
function knotsFor(inputs, count) {
  const even = (j) => (2 * j) / (count - 1) - 1;
  const kinds = [even, (j) => even(j + 0.3 * Math.sin(3 * j)), (j) => even(j === 2 ? 1 : j)];
  const row = (i) => Array.from({ length: count }, (_, j) => kinds[i % 3](j));
  return tf.tensor2d(Array.from({ length: inputs }, (_, i) => row(i)));
}

function problem([rows, inputs, outputs, intervals, degree]) {
  return {
    knots: knotsFor(inputs, intervals + 2 * degree + 1),
    free: {
      x: draw(1, [rows, inputs], 1.1),
      coefficients: draw(2, [inputs, intervals + degree, outputs]),
      scale: draw(3, [inputs, outputs]),
    },
  };
}

/** Both calls, written out on the whole basis. */
const denseCurves = (x, { degree, knots, coefficients, scale }) =>
  tf.mul(tf.einsum('nij,ijo->nio', splineBasis(x, knots, degree), coefficients), scale);
const denseSum = (x, splines) => tf.sum(denseCurves(x, splines), 1);

/** The values, and then the gradients of a scalar that is made of the last gradients, `orders` times. */
function derivatives(evaluate, sizes, orders) {
  return tf.tidy(() => {
    const { knots, free } = problem(sizes);
    const values = ({ x, ...rest }) => evaluate(x, { degree: sizes[4], knots, ...rest });
    const levels = [(point) => [values(point)]];
    for (let order = 1; order <= orders; order++) {
      const weighted = (y, i) => tf.sum(tf.mul(tf.add(y, tf.square(y)), draw(order + i, y.shape)));
      const gradient = grad((point) => tf.addN(levels[order - 1](point).map(weighted)));
      levels.push((point) => Object.values(gradient(point)));
    }
    return compile((point) => levels.flatMap((level) => level(point)))(free).map((y) => y.dataSync());
  });
}

function expectNear(given, wanted, tolerance) {
  for (const [i, values] of wanted.entries()) {
    const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const error = values.reduce((most, value, j) => Math.max(most, Math.abs(value - given[i][j])), 0);
    expect(error, `array ${i}`).toBeLessThanOrEqual(tolerance * size);
  }
}

const MACHINES = [
  ...nativeInstructionSets().map((instructionSet) => ({ instructionSet })),
  { backend: 'wasm' },
];

describe('the fused kernels agree with the definition', () => {
  beforeAll(() => init({ threads: 1 }));

  // Sizes are rows, inputs, outputs, intervals and degree.
  it.each([
    ['one output, and several blocks of rows', [530, 3, 1, 5, 3]],
    ['several panels of outputs', [21, 11, 83, 4, 3]],
    ['inputs that are summed in parts', [9, 197, 3, 3, 2]],
    ['a wide tile whose rows are taken cell by cell', [300, 2, 70, 5, 3]],
    ['one row on a fine grid', [1, 3, 82, 100, 3]],
    ['more knots than a lookup holds', [40, 3, 5, 280, 1]],
    ['degree 0', [33, 3, 7, 6, 0]],
    ['degree 7', [17, 6, 2, 1, 7]],
  ])('for %s', async (_, sizes) => {
    const wanted = derivatives(denseSum, sizes, 1);
    for (const machine of MACHINES) {
      await startEngine({ ...machine, threads: 1 });
      expectNear(derivatives(splineSum, sizes, 1), wanted, 5e-5);
    }
  });

  it.each([
    ['splineSum', splineSum, denseSum, 3],
    ['splineCurves', splineCurves, denseCurves, 2],
  ])('in the mixed derivatives of %s, up to the order at which they vanish', (_, fused, dense, degree) => {
    const sizes = [7, 3, 2, 2, degree - 1];
    expectNear(derivatives(fused, sizes, degree), derivatives(dense, sizes, degree), 1e-4);
  });

  it.each(ENGINES)('and on %s give the same bits for any number of threads', async (backend) => {
    for (const sizes of [
      [70, 200, 20, 5, 3],
      [70, 30, 66, 60, 3],
      [700, 5, 9, 40, 3],
    ]) {
      await init({ backend, threads: 1 });
      const wanted = derivatives(splineSum, sizes, 1);
      await init({ backend, threads: 3 });
      expectNear(derivatives(splineSum, sizes, 1), wanted, 0);
    }
    await init({ backend, threads: 1 });
  });
});

onEach([...ENGINES, 'cpu'], (backend) => {
  /** x³ on [−1, 1]: each coefficient is the product of its three inner knots. */
  const cube = (t) => ({
    degree: 3,
    knots: tf.tensor2d([t]),
    coefficients: tf.tensor(
      t.slice(4).map((_, j) => t[j + 1] * t[j + 2] * t[j + 3]),
      [1, t.length - 4, 1],
    ),
  });
  const GRIDS = [[[-4, -3, -2, -1, 0, 1, 2, 3, 4]], [[-4, -2.5, -2, -1, 0.5, 1, 1.5, 3, 4]]];

  it.each(GRIDS)('x³ has its derivatives up to the fourth', (knots) => {
    const splines = cube(knots);
    let f = (x) => splineSum(x, splines);
    for (const wanted of [0.027, 0.27, 1.8, 6, 0]) {
      expect(f(tf.tensor2d([[0.3]])).dataSync()[0]).toBeCloseTo(wanted, 4);
      f = grad(f);
    }
  });

  it.each(GRIDS)('a spline is 0 beyond its knots, and NaN stays in its row', (knots) => {
    const x = tf.tensor([-Infinity, -3e38, -4.001, 4, 3e38, Infinity, Number.NaN, 1], [8, 1]);
    const f = (points) => splineSum(points, cube(knots));
    const expected = (last) => [0, 0, 0, 0, 0, 0, expect.anything(), expect.closeTo(last, 5)];
    expect([...tf.abs(f(x)).dataSync()]).toEqual(expected(1).with(6, Number.NaN));
    expect([...tf.abs(grad(f)(x)).dataSync()]).toEqual(expected(3));
  });

  it('a point on a knot belongs to the cell above', () => {
    const knots = knotsFor(1, 11);
    const coefficients = tf.reshape(tf.range(1, 11), [1, 10, 1]);
    const cells = splineSum(tf.transpose(knots), { degree: 0, knots, coefficients });
    expect([...cells.dataSync()]).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0]);
  });

  it('takes no rows, and refuses wrong shapes by name', () => {
    const splines = cube(GRIDS[0][0]);
    const x = tf.zeros([2, 1]);
    expect(splineCurves(tf.zeros([0, 1]), splines).shape).toEqual([0, 1, 1]);
    expect(() => splineSum(tf.zeros([2, 3]), splines)).toThrow(/knots must be float32 of shape \[3, knots\]/);
    expect(() => splineSum(x, { ...splines, degree: 2 })).toThrow(/coefficients must be .*\[1, 6, outputs\]/);
    expect(() => splineSum(x, { ...splines, scale: x })).toThrow(/scale must be float32 of shape \[1, 1\]/);
    expect(() => splineBasis(x, splines.knots, 4)).toThrow(/needs at least 10 knots, got 9/);
  });

  if (backend === 'cpu') return;

  it('a gradient needs no memory for the basis', () => {
    const { knots, free } = problem([2000, 4, 2, 200, 3]);
    const gradient = compile(
      grad(({ x, ...rest }) => tf.square(splineSum(x, { degree: 3, knots, ...rest }))),
    );
    const { arenaBytes, hostCalls } = gradient.inspect(free);
    expect(hostCalls).toEqual([]);
    expect(arenaBytes).toBeLessThan(4 * 2000 * 4 * 3);
  });
});
