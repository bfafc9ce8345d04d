import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { grad } from '@thalweg/tensor';
import { expect } from 'vitest';
import { assignParameters } from '../../src/index.js';

/** Gives a module the weights of a case of fixtures/economics.json, and holds it to that case. */
export function expectPeer(module, forward, { y, parameters, gradients }) {
  const weights = Object.entries(parameters).map(([path, values]) => [path, tf.tensor(values)]);
  assignParameters(module, Object.fromEntries(weights));
  expect(forward().shape).toEqual(tf.tensor(y).shape);
  expectClose(forward(), y);
  if (weights.length > 0) expectClose(grad(() => tf.square(forward()))(module.parameters), gradients, 1e-4);
}
