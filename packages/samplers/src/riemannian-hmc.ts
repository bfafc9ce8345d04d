import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Sampler } from '@thalweg/core';
import {
  requireFunction,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { generalizedLeapfrog, type ImplicitPhasePoint } from '@thalweg/integrators';
import { scan, split } from '@thalweg/tensor';
import { checkedEnergy } from '@thalweg/tensor/internal';
import { increment, type Point, pointOf, pointsOf, whereChains } from './chains.js';
import { defineSampler } from './define-sampler.js';
import { type Metric, metricAt } from './metric.js';
import { DIVERGENT_ERROR, metropolis } from './metropolis.js';
import { type JitterOptions, jittering } from './tuning/jitter.js';
import { type Tuning, type TuningOptions, tuner } from './tuning/tuner.js';

/** By default `stepSize` is 0.1, and `targetAcceptance` is 0.9. */
export interface RiemannianHmcOptions
  extends Pick<TuningOptions, 'stepSize' | 'targetAcceptance'>,
    JitterOptions {
  /** G(x), in tfjs ops. It must be positive definite. Of a matrix, the symmetric part is used. */
  metric: Metric;
  /** Default 10. */
  leapfrogSteps?: number;
  /** Fixed-point iterations for each implicit equation. Default 8. */
  sweeps?: number;
  /** A path diverges if a last sweep still moves a coordinate x by more than this times 1 + |x|. Default 0.001. */
  tolerance?: number;
}

/** The tuning is that of the step size alone. */
interface RiemannianHmcState extends Point, Tuning {
  /** log det G. */
  readonly logDeterminant: tf.Tensor;
}

const NAME = 'riemannianHmc';

/**
 * Hamiltonian Monte Carlo whose mass G(x) depends on the position: H = E(x) + ½ pᵀG⁻¹p + ½ log det G, followed by
 * the generalised leapfrog. A path whose implicit equations were not solved cannot be retraced, and is rejected.
 */
export function riemannianHmc(energy: Energy, options: RiemannianHmcOptions): Sampler {
  requireFunction(NAME, { metric: options?.metric });
  const { metric, leapfrogSteps = 10, sweeps = 8, tolerance = 1e-3, ...others } = options;
  const { stepSize, targetAcceptance, jitter, ...rest } = others;
  requireNoOtherOptions(NAME, rest);
  requirePositiveCount(NAME, { leapfrogSteps, sweeps });
  requirePositive(NAME, { tolerance });
  const defaults = { stepSize: 0.1, targetAcceptance: 0.9, adaptMass: 'none' } as const;
  const tuning = tuner(NAME, { stepSize, targetAcceptance }, defaults);
  const stretch = jittering(NAME, jitter);
  const [potential, pointAt] = [checkedEnergy(NAME, energy), pointsOf(NAME, energy)];
  const integrator = generalizedLeapfrog(
    (x, p) => tf.add(potential(x), metricAt(NAME, metric, x).kinetic(p)),
    {
      sweeps,
    },
  );
  const placeAt = (position: tf.Tensor): Point & Record<'logDeterminant', tf.Tensor> => ({
    ...pointAt(position),
    logDeterminant: metricAt(NAME, metric, position).logDeterminant,
  });

  return defineSampler<RiemannianHmcState>(NAME, {
    ...tuning,
    probe: (x) => [energy(x), metric(x)],
    init: (position, earlier) => ({ ...placeAt(position), ...tuning.init(position, earlier) }),
    step(key, state) {
      const [momentumKey, acceptKey, jitterKey] = split(key, 3);
      const h = tf.mul(tuning.stepSize(state), stretch(jitterKey, state));
      const start = integrator.init(
        state.position,
        metricAt(NAME, metric, state.position).momentum(momentumKey),
      );
      const advance = (point: ImplicitPhasePoint): { state: ImplicitPhasePoint } => {
        const next = integrator.step(point, h);
        return { state: { ...next, residual: tf.maximum(point.residual, next.residual) } };
      };
      const end = start.position.size > 0 ? scan(advance, start, { length: leapfrogSteps }).state : start;
      const logRatio = whereChains(
        tf.lessEqual(end.residual, tolerance),
        tf.sub(start.energy, end.energy),
        tf.fill(end.energy.shape, -Infinity),
      );
      const current = { ...pointOf(state), logDeterminant: state.logDeterminant };
      const { point, ...report } = metropolis(
        acceptKey,
        logRatio,
        current,
        placeAt(end.position),
        DIVERGENT_ERROR,
      );
      return { state: { ...state, ...point, step: increment(state.step) }, ...report };
    },
  });
}
