import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Sampler, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { leapfrog } from '@thalweg/integrators';
import { split } from '@thalweg/tensor';
import { asRows, increment, type Point, pointsOf } from '../chains.js';
import { defineSampler } from '../define-sampler.js';
import { kineticsOf } from '../tuning/mass.js';
import { FULL_WARMUP, type Tuning, type TuningOptions, tuner } from '../tuning/tuner.js';
import type { Dynamics } from './branch.js';
import { buildTree } from './tree.js';

/** By default `stepSize` is 0.1, and `targetAcceptance` is 0.8. */
export interface NutsOptions extends TuningOptions {
  /** The most doublings of a path, up to 20. Default 10, which is 1,023 leapfrog steps. */
  maxDepth?: number;
}

interface NutsState extends Point, Tuning {}

const DEEPEST = 20;

/**
 * The No-U-Turn sampler: Hamiltonian Monte Carlo that doubles its path until the ends turn towards each other, and
 * draws a point of it in proportion to exp(−H). `sample` warms it up for 1,000 steps unless told otherwise.
 */
export function nuts(energy: Energy, options: NutsOptions = {}): Sampler {
  const { maxDepth = 10, ...rest } = options;
  requirePositiveCount('nuts', { maxDepth });
  if (maxDepth > DEEPEST) {
    throw new ThalwegError(
      `nuts: maxDepth can be at most ${DEEPEST}, got ${maxDepth}. A path has up to 2^maxDepth steps.`,
    );
  }
  const tuning = tuner('nuts', rest, { stepSize: 0.1, targetAcceptance: 0.8, adaptMass: 'diagonal' });
  const pointAt = pointsOf('nuts', energy);

  return defineSampler<NutsState>('nuts', {
    ...tuning,
    probe: (x) => energy(x),
    defaultWarmup: FULL_WARMUP,
    init: (position, earlier) => ({ ...pointAt(position), ...tuning.init(position, earlier) }),
    step(key, state) {
      const [momentumKey, treeKey] = split(key);
      const shaped = (rows: tf.Tensor): tf.Tensor => tf.reshape(rows, state.position.shape);
      const kinetics = kineticsOf(state.mass);
      const integrator = leapfrog((rows) => energy(shaped(rows)), { velocity: kinetics.velocity });
      const h = tuning.stepSize(state);
      const position = asRows(state.position);
      const momentum = kinetics.momentum(momentumKey, position.shape);
      const kinetic = kinetics.kinetic(momentum);
      const dynamics: Dynamics = {
        kinetics,
        maxDepth,
        advance: (point) => integrator.step(point, h),
        logWeight: (point) =>
          tf.add(tf.sub(state.energy, point.energy), tf.sub(kinetic, kinetics.kinetic(point.momentum))),
      };
      const start = { position, momentum, energy: state.energy, gradient: asRows(state.gradient) };
      const { proposal, tally, depth, hasMoved, isAlive } = buildTree(treeKey, dynamics, start);
      return {
        state: {
          ...state,
          position: shaped(proposal.position),
          energy: proposal.energy,
          gradient: shaped(proposal.gradient),
          step: increment(state.step),
        },
        info: {
          acceptance: tf.div(tally.acceptance, tally.leaves),
          divergence: tf.cast(tally.divergent, 'float32'),
          depth,
          leapfrogSteps: tally.leaves,
        },
        events: { accepted: hasMoved, divergent: tally.divergent, truncated: isAlive },
      };
    },
  });
}
