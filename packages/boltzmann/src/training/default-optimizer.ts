import * as tf from '@tensorflow/tfjs-core';
import type { Optimizer } from '@thalweg/core';
import { linearRamp } from '@thalweg/schedulers';
import { adam, sgd } from '@thalweg/train';
import type { Rbm } from '../rbm.js';
import { type HostRows, spreadRows } from '../rows.js';
import { centeredOptimizer } from './centered-optimizer.js';

const MOST_ROWS = 1024;

/**
 * SGD for a centred gradient, whose balance of weights and biases Adam would undo, and otherwise Adam. For a `run` that
 * is known beforehand the rate falls to 0, and Adam is centred on the rows, which lets it take longer steps.
 */
export function defaultOptimizer(
  machine: Rbm,
  centering = false,
  run?: { rows: HostRows; steps: number },
): Optimizer {
  const rate = (from: number) => (run?.steps ? linearRamp({ from, to: 0, steps: run.steps }) : from);
  if (centering) return sgd({ learningRate: rate(0.1) });
  const isFree = Object.values(machine.parameters).every(({ trainable }) => trainable);
  if (!run || !isFree || !machine.followsEnergy) return adam({ learningRate: rate(0.005) });
  const visible = tf.tidy(() =>
    tf.mean(machine.visible.statistic(spreadRows(run.rows, MOST_ROWS)), 0).dataSync(),
  );
  // A step moves each of a hidden unit's weights by about the rate, so a wide layer needs a lower one.
  return centeredOptimizer(adam({ learningRate: rate(Math.min(0.05, 0.15 / Math.sqrt(visible.length))) }), {
    visible,
  });
}
