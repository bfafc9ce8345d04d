import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Energy, Sampler } from '@thalweg/core';
import { split } from '@thalweg/tensor';
import { checkedEnergy } from '@thalweg/tensor/internal';
import { increment } from './chains.js';
import { defineSampler } from './define-sampler.js';
import { metropolis } from './metropolis.js';
import { kineticsOf } from './tuning/mass.js';
import { type Tuning, type TuningOptions, tuner } from './tuning/tuner.js';

/** By default `stepSize` is 1, and `targetAcceptance` is 0.234, the best in many dimensions. */
export type RandomWalkOptions = TuningOptions;

interface RandomWalkState extends ChainState, Tuning {
  readonly energy: tf.Tensor;
}

/** Proposes y = x + h z, with z from N(0, M⁻¹), and accepts with probability min(1, exp(E(x) − E(y))). It needs no gradient. */
export function randomWalk(energy: Energy, options: RandomWalkOptions = {}): Sampler {
  const tuning = tuner('randomWalk', options, { stepSize: 1, targetAcceptance: 0.234, adaptMass: 'none' });
  const evaluate = checkedEnergy('randomWalk', energy);

  return defineSampler<RandomWalkState>('randomWalk', {
    ...tuning,
    probe: (x) => energy(x),
    init: (position, earlier) => ({
      position,
      energy: evaluate(position),
      ...tuning.init(position, earlier),
    }),
    step(key, state) {
      const [noiseKey, acceptKey] = split(key);
      const { momentum, velocity } = kineticsOf(state.mass);
      const z = velocity(momentum(noiseKey, state.position.shape));
      const position = tf.add(state.position, tf.mul(tuning.stepSize(state), z));
      const current = { position: state.position, energy: state.energy };
      const proposed = { position, energy: evaluate(position) };
      const logRatio = tf.sub(current.energy, proposed.energy);
      const { point, ...report } = metropolis(acceptKey, logRatio, current, proposed);
      return { state: { ...state, ...point, step: increment(state.step) }, ...report };
    },
  });
}
