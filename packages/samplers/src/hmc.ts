import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Sampler } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { leapfrog, type PhasePoint } from '@thalweg/integrators';
import { scan, split } from '@thalweg/tensor';
import { increment, type Point, pointOf, pointsOf } from './chains.js';
import { defineSampler } from './define-sampler.js';
import { DIVERGENT_ERROR, metropolis } from './metropolis.js';
import { type JitterOptions, jittering } from './tuning/jitter.js';
import { kineticsOf } from './tuning/mass.js';
import { type Tuning, type TuningOptions, tuner } from './tuning/tuner.js';

/** By default `stepSize` is 0.1, and `targetAcceptance` is 0.8. */
export interface HmcOptions extends TuningOptions, JitterOptions {
  /** Default 10. */
  leapfrogSteps?: number;
}

interface HmcState extends Point, Tuning {}

/**
 * Hamiltonian Monte Carlo. It draws p from N(0, M), follows H = E(x) + ½ pᵀM⁻¹p by leapfrog steps, and accepts the
 * end with probability min(1, exp(−ΔH)).
 */
export function hmc(energy: Energy, options: HmcOptions = {}): Sampler {
  const { leapfrogSteps = 10, jitter, ...rest } = options;
  requirePositiveCount('hmc', { leapfrogSteps });
  const tuning = tuner('hmc', rest, { stepSize: 0.1, targetAcceptance: 0.8, adaptMass: 'diagonal' });
  const stretch = jittering('hmc', jitter);
  const pointAt = pointsOf('hmc', energy);

  return defineSampler<HmcState>('hmc', {
    ...tuning,
    probe: (x) => energy(x),
    init: (position, earlier) => ({ ...pointAt(position), ...tuning.init(position, earlier) }),
    step(key, state) {
      const [momentumKey, acceptKey, jitterKey] = split(key, 3);
      const { momentum, velocity, kinetic } = kineticsOf(state.mass);
      const h = tf.mul(tuning.stepSize(state), stretch(jitterKey, state));
      const integrator = leapfrog(energy, { velocity });
      const start: PhasePoint = { ...pointOf(state), momentum: momentum(momentumKey, state.position.shape) };
      // Only the end's energy is needed, so the loop passes the first one along, and a plan computes no others.
      const coast = (point: PhasePoint): { state: PhasePoint } => ({
        state: { ...integrator.step(point, h), energy: point.energy },
      });
      const nearly = leapfrogSteps > 1 ? scan(coast, start, { length: leapfrogSteps - 1 }).state : start;
      const end = integrator.step(nearly, h);
      const logRatio = tf.add(
        tf.sub(start.energy, end.energy),
        tf.sub(kinetic(start.momentum), kinetic(end.momentum)),
      );
      const { point, ...report } = metropolis(
        acceptKey,
        logRatio,
        pointOf(start),
        pointOf(end),
        DIVERGENT_ERROR,
      );
      return { state: { ...state, ...point, step: increment(state.step) }, ...report };
    },
  });
}
