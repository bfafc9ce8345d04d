import * as tf from '@tensorflow/tfjs-core';
import {
  type ChainState,
  type Energy,
  requireFinite,
  requireNoOtherOptions,
  requirePositive,
  type Sampler,
  ThalwegError,
  type Tunable,
} from '@thalweg/core';
import { checkedEnergy, normal, split, tunable, valueAndGrad } from '@thalweg/tensor';
import { counter, increment, squaredNorms } from './chains.js';
import { defineSampler } from './define-sampler.js';
import { metropolis } from './metropolis.js';

export interface MalaOptions {
  /** h, or with warm-up where its tuning starts. Default 0.1. */
  stepSize?: Tunable;
  /** The rate of acceptance that warm-up aims at. Default 0.574, the best in many dimensions. */
  targetAcceptance?: number;
}

export interface MalaState extends ChainState {
  readonly energy: tf.Tensor;
  readonly gradient: tf.Tensor;
  /** Steps taken, which schedules are read at. */
  readonly step: tf.Tensor;
  /** The logarithm of the factor by which warm-up has changed the step size. All chains share it. */
  readonly logScale: tf.Tensor;
}

/** The gain of the tuning falls as 1/√step to this, which is still enough to follow an energy that is being trained. */
const LEAST_GAIN = 0.05;

/**
 * The Metropolis-adjusted Langevin algorithm. It proposes y = x − h∇E(x) + √(2h) z, and accepts with probability
 * min(1, exp(E(x) − E(y) + ½|z|² − |x − y + h∇E(y)|²/4h)), which leaves exp(−E) exactly invariant.
 */
export function mala(energy: Energy, options: MalaOptions = {}): Sampler<MalaState> {
  const { stepSize = 0.1, targetAcceptance = 0.574, ...rest } = options;
  requireNoOtherOptions('mala', rest);
  requireFinite('mala', { targetAcceptance });
  if (!(targetAcceptance > 0 && targetAcceptance < 1)) {
    throw new ThalwegError(`mala: targetAcceptance must be above 0 and below 1, got ${targetAcceptance}.`);
  }
  const evaluate = valueAndGrad(checkedEnergy('mala', energy));
  const stepSizeAt = tunable('mala', 'stepSize', stepSize, requirePositive);
  const pointAt = (position: tf.Tensor): Record<'position' | 'energy' | 'gradient', tf.Tensor> => {
    const { value, grad } = evaluate(position);
    return { position, energy: value, gradient: grad };
  };

  return defineSampler<MalaState>('mala', {
    init: (position, earlier) => ({
      ...pointAt(position),
      step: counter(earlier?.step),
      logScale: earlier?.logScale ?? tf.scalar(0),
    }),
    step(key, { step, logScale, ...current }) {
      const [noiseKey, acceptKey] = split(key);
      const h = tf.mul(stepSizeAt(step), tf.exp(logScale));
      const z = normal(noiseKey, current.position.shape);
      const drifted = tf.sub(current.position, tf.mul(h, current.gradient));
      const proposed = pointAt(tf.add(drifted, tf.mul(tf.sqrt(tf.mul(2, h)), z)));
      // The noise that would lead back, written without x − y, which loses digits when h is small.
      const back = tf.sub(tf.mul(tf.sqrt(tf.mul(0.5, h)), tf.add(current.gradient, proposed.gradient)), z);
      const correction = tf.mul(0.5, tf.sub(squaredNorms(z), squaredNorms(back)));
      const logRatio = tf.add(tf.sub(current.energy, proposed.energy), correction);
      const { point, info } = metropolis(acceptKey, logRatio, current, proposed);
      return { state: { ...point, step: increment(step), logScale }, info };
    },
    adapt({ state, info }) {
      const gain = tf.maximum(tf.mul(2, tf.rsqrt(tf.cast(state.step, 'float32'))), LEAST_GAIN);
      const excess = tf.sub(tf.mean(info.acceptance), targetAcceptance);
      return { ...state, logScale: tf.add(state.logScale, tf.mul(gain, excess)) };
    },
  });
}
