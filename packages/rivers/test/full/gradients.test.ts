import * as tf from '@tensorflow/tfjs-core';
import { expectNoLeak, expectSameOnEveryBackend } from '@thalweg/contracts';
import { compile, grad, init } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { learnableParameters, muskingum, muskingumCunge, route, shiftScheme } from '../../src/index.js';
import { basin, k, length, slope, storm, x } from '../support/basin.js';

beforeAll(() => init({ threads: 1 }));

describe.each([muskingum({ k, x }), muskingumCunge({ length, slope })])('$method', (scheme) => {
  const shiftsOf = (by) => tf.fill([6, learnableParameters(scheme).length], by);
  const lossFor = (columns, options) => (shifts) =>
    tf.mean(
      tf.square(route(basin, shiftScheme(scheme, shifts), tf.tensor(storm(columns)), options).discharge),
    );
  const expectSlope = (f) => {
    const [up, down] = [0.31, 0.29].map((by) => f(shiftsOf(by)).arraySync());
    expect(tf.sum(grad(f)(shiftsOf(0.3))).arraySync() / ((up - down) / 0.02)).toBeCloseTo(1, 1.7);
  };

  test('has one gradient on every backend, compiles whole, and leaks nothing', async () => {
    const slopes = grad(lossFor(4, { dt: 900 }));
    await expectSameOnEveryBackend(() => compile(slopes)(shiftsOf(0.3)), 1e-3);
    const at = shiftsOf(0.3);
    expect(compile(slopes).inspect(at).instructions.join()).not.toContain('host');
    expectNoLeak(() => slopes(at));
  });

  test('has the gradient of finite differences through many long columns', () =>
    expectSlope(lossFor(12, { dt: 60, interval: 1800 })));

  test('has a second derivative', () =>
    expectSlope((shifts) => tf.sum(grad(lossFor(3, { dt: 3600, start: 'steady' }))(shifts))));
});
