import * as tf from '@tensorflow/tfjs-core';
import {
  type ChainState,
  type Energy,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositive,
  type Sampler,
  type Tunable,
} from '@thalweg/core';
import { checkedEnergy, grad, normal, tunable } from '@thalweg/tensor';
import { counter, increment } from './chains.js';
import { defineSampler } from './define-sampler.js';

export interface LangevinOptions {
  /** h. Default 0.001. */
  stepSize?: Tunable;
  /** s. The chain's target is then exp(−E/s²). Default 1. */
  noiseScale?: Tunable;
}

export interface LangevinState extends ChainState {
  /** Steps taken, which schedules are read at. */
  readonly step: tf.Tensor;
}

/** x ← x − h∇E(x) + s√(2h) z, with z standard normal. Nothing is rejected, so its samples have a bias of order h. */
export function langevin(energy: Energy, options: LangevinOptions = {}): Sampler<LangevinState> {
  const { stepSize = 1e-3, noiseScale = 1, ...rest } = options;
  requireNoOtherOptions('langevin', rest);
  const gradient = grad(checkedEnergy('langevin', energy));
  const stepSizeAt = tunable('langevin', 'stepSize', stepSize, requirePositive);
  const noiseScaleAt = tunable('langevin', 'noiseScale', noiseScale, requireNonNegative);

  return defineSampler('langevin', {
    init: (position, earlier) => ({ position, step: counter(earlier?.step) }),
    step(key, { position, step }) {
      const h = stepSizeAt(step);
      const noise = tf.mul(tf.mul(noiseScaleAt(step), tf.sqrt(tf.mul(2, h))), normal(key, position.shape));
      const moved = tf.add(tf.sub(position, tf.mul(h, gradient(position))), noise);
      return { state: { position: moved, step: increment(step) }, info: {} };
    },
  });
}
