import * as tf from '@tensorflow/tfjs-core';
import { type ChainState, type Energy, type Sampler, ThalwegError, type Tunable } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { grad, normal } from '@thalweg/tensor';
import { checkedEnergy, tunable } from '@thalweg/tensor/internal';
import { counter, increment } from './chains.js';
import { defineSampler } from './define-sampler.js';

/** The options of {@link langevin}. */
export interface LangevinOptions {
  /** h. Default 0.001. */
  stepSize?: Tunable;
  /** s. The chain's target is then exp(−E/s²). Default 1. */
  noiseScale?: Tunable;
  /** Every coordinate is put back between these after each step. Either may be infinite. */
  clamp?: readonly [low: number, high: number];
}

interface LangevinState extends ChainState {
  /** Steps taken, which schedules are read at. */
  readonly step: tf.Tensor;
}

function clamping(bounds: readonly [number, number]): (x: tf.Tensor) => tf.Tensor {
  const isPair = Array.isArray(bounds) && bounds.length === 2 && bounds.every((x) => typeof x === 'number');
  if (!isPair || !(bounds[0] < bounds[1])) {
    throw new ThalwegError(`langevin: clamp must be [low, high] with low below high, got ${String(bounds)}.`);
  }
  const [low, high] = bounds;
  // 0·x is NaN where x is not finite, so the bounds cannot hide a divergence.
  return (x) => tf.add(tf.clipByValue(x, low, high), tf.mul(0, x));
}

/** x ← x − h∇E(x) + s√(2h) z, with z standard normal. Nothing is rejected, so its samples have a bias of order h. */
export function langevin(energy: Energy, options: LangevinOptions = {}): Sampler {
  const { stepSize = 1e-3, noiseScale = 1, clamp, ...rest } = options;
  requireNoOtherOptions('langevin', rest);
  const confine = clamp === undefined ? (x: tf.Tensor): tf.Tensor => x : clamping(clamp);
  const gradient = grad(checkedEnergy('langevin', energy));
  const stepSizeAt = tunable('langevin', 'stepSize', stepSize, requirePositive);
  const noiseScaleAt = tunable('langevin', 'noiseScale', noiseScale, requireNonNegative);

  return defineSampler<LangevinState>('langevin', {
    probe: (x) => energy(x),
    init: (position, earlier) => ({ position, step: counter(earlier?.step) }),
    step(key, { position, step }) {
      const h = stepSizeAt(step);
      const noise = tf.mul(tf.mul(noiseScaleAt(step), tf.sqrt(tf.mul(2, h))), normal(key, position.shape));
      const moved = tf.add(tf.sub(position, tf.mul(h, gradient(position))), noise);
      return { state: { position: confine(moved), step: increment(step) }, info: {} };
    },
  });
}
