import './support/gradient-setup.js';
import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { RULES } from '../src/gradients/rules/index.js';
import { gradientCases } from './support/gradient-cases.js';
import { derivativeOf, expectDerivative, inputsOf } from './support/gradient-check.js';

describe.each([1, 2, 3])('derivatives of order %i match finite differences', (order) => {
  for (const gradientCase of gradientCases)
    it(gradientCase.name, () => expectDerivative(gradientCase, order));
});

describe('the table of cases', () => {
  it('runs every kernel that has a rule', async () => {
    const { kernelNames } = await tf.profile(() => {
      for (const gradientCase of gradientCases) derivativeOf(gradientCase.f, 1)(...inputsOf(gradientCase));
    });
    expect(Object.keys(RULES).filter((name) => !kernelNames.includes(name))).toEqual([]);
  });

  it.each([1, 2, 3])('notices an error of 1%% that first appears at order %i', (order) => {
    const exp = (level) =>
      tf.customGrad((x) => ({
        value: tf.exp(x),
        gradFunc: (dy) => tf.mul(dy, level === order ? tf.mul(tf.exp(x), 1.01) : exp(level + 1)(x)),
      }));
    const flawed = { name: 'exp', f: exp(1), shapes: [[1]], domain: [0, 0.1] };
    if (order > 1) expectDerivative(flawed, order - 1);
    expect(() => expectDerivative(flawed, order)).toThrow(/to be less than/);
  });
});
