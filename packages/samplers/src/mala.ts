import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Sampler } from '@thalweg/core';
import { split } from '@thalweg/tensor';
import { increment, type Point, pointOf, pointsOf } from './chains.js';
import { defineSampler } from './define-sampler.js';
import { metropolis } from './metropolis.js';
import { kineticsOf } from './tuning/mass.js';
import { type Tuning, type TuningOptions, tuner } from './tuning/tuner.js';

/** By default `stepSize` is 0.1, and `targetAcceptance` is 0.574, the best in many dimensions. */
export type MalaOptions = TuningOptions;

interface MalaState extends Point, Tuning {}

/**
 * The Metropolis-adjusted Langevin algorithm. It proposes y = x − h∇E(x) + √(2h) z, and accepts with probability
 * min(1, exp(E(x) − E(y) + ½|z|² − |x − y + h∇E(y)|²/4h)), which leaves exp(−E) exactly invariant.
 * With a mass M, the drift is multiplied by M⁻¹, and z has that covariance.
 */
export function mala(energy: Energy, options: MalaOptions = {}): Sampler {
  const tuning = tuner('mala', options, { stepSize: 0.1, targetAcceptance: 0.574, adaptMass: 'none' });
  const pointAt = pointsOf('mala', energy);

  return defineSampler<MalaState>('mala', {
    ...tuning,
    probe: (x) => energy(x),
    init: (position, earlier) => ({ ...pointAt(position), ...tuning.init(position, earlier) }),
    step(key, state) {
      const [noiseKey, acceptKey] = split(key);
      const { momentum, velocity, kinetic } = kineticsOf(state.mass);
      const h = tuning.stepSize(state);
      const z = momentum(noiseKey, state.position.shape);
      const drifted = tf.sub(state.position, tf.mul(h, velocity(state.gradient)));
      const proposed = pointAt(tf.add(drifted, tf.mul(tf.sqrt(tf.mul(2, h)), velocity(z))));
      // The noise that would lead back, written without x − y, which loses digits when h is small.
      const back = tf.sub(tf.mul(tf.sqrt(tf.mul(0.5, h)), tf.add(state.gradient, proposed.gradient)), z);
      const logRatio = tf.add(tf.sub(state.energy, proposed.energy), tf.sub(kinetic(z), kinetic(back)));
      const { point, ...report } = metropolis(acceptKey, logRatio, pointOf(state), proposed);
      return { state: { ...state, ...point, step: increment(state.step) }, ...report };
    },
  });
}
