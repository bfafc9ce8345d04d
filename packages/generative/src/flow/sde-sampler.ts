import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { eulerMaruyama, type Sde, type SdeSolver, solveSde } from '@thalweg/integrators';
import { foldIn } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { type DiffusionForm, requireForm } from './diffusion-forms.js';
import { type FlowSampler, finish, repeat, requireSteps, sharesOf } from './dynamics.js';

/** The options of {@link sdeSampler}. */
export interface SdeSamplerOptions {
  /** Any SDE solver of `@thalweg/integrators`. Default `eulerMaruyama`. */
  solver?: SdeSolver;
  /** Default 250. */
  steps?: number;
  /** Default `sbdm`. */
  form?: DiffusionForm;
  /** A factor of D. Default 1. */
  scale?: number;
}

const CALLER = 'sdeSampler';

/** The most of the noise's variance that one step may replace. Explicit steps are unstable from 2. */
const MOST_PER_STEP = 0.25;

/** Keeps 0/0 at 0, where the noise has run out. */
const TINY = 1e-12;

/**
 * Follows dx = (v + D ∇ log p) dt + √(2D) dW, which has the path's marginals for any D(t) ≥ 0. That freedom keeps it
 * stable: in a step of length h, D is held below s²/4h, so neither an infinite D nor an infinite score is ever used.
 */
export function sdeSampler({
  solver = eulerMaruyama,
  steps = 250,
  form = 'sbdm',
  scale = 1,
  ...rest
}: SdeSamplerOptions = {}): FlowSampler {
  requireNoOtherOptions(CALLER, rest);
  requireSteps(CALLER, steps);
  requireForm(CALLER, form);
  requireNonNegative(CALLER, { scale });
  if (solver?.calculus === undefined) {
    throw new ThalwegError(
      `${CALLER}: solver must be an SDE solver of @thalweg/integrators, such as eulerMaruyama, got ${describeValue(solver)}.`,
    );
  }

  return {
    run(source, dynamics, initial) {
      const { interpolant, span, estimate } = dynamics;
      const equation = (h: tf.Tensor): Sde => {
        const held = (t: tf.Tensor): tf.Tensor => {
          const most = tf.div(tf.mul(MOST_PER_STEP, tf.square(dynamics.deviation(t))), tf.maximum(h, TINY));
          const wanted = tf.clipByValue(interpolant.diffusion(t, form), 0, 1 / TINY);
          return tf.minimum(tf.mul(scale, wanted), most);
        };
        const drift = (t: tf.Tensor, x: tf.Tensor): tf.Tensor => {
          const estimates = estimate(t, x);
          const pull = tf.div(held(t), tf.maximum(dynamics.deviation(t), TINY));
          return tf.add(estimates.as('velocity'), tf.mul(pull, estimates.scaledScore()));
        };
        return { drift, diffusion: (t) => tf.sqrt(tf.mul(2, held(t))) };
      };
      const step = ({ x, key }: { x: tf.Tensor; key: Key }, index: tf.Tensor) => {
        const [t0, t1] = sharesOf(index, steps).map(span.timeAt);
        const options = { y0: x, key: foldIn(key, index), t0, t1, steps: 1, solver };
        return { x: solveSde(equation(tf.sub(t1, t0)), options).y, key };
      };
      return finish(dynamics, repeat(steps, { x: initial, key: source }, step).x);
    },
  };
}
