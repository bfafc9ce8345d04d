import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { scan } from '@thalweg/tensor';
import { callCompiled, describeValue } from '@thalweg/tensor/internal';
import type { Interpolant } from './interpolant.js';
import type { Prediction } from './predictions.js';
import type { TimeSpan } from './span.js';

/** What a model knows at one time and one batch of points, from one pass of its network. */
export interface FlowEstimates {
  as(prediction: Exclude<Prediction, 'score'>): tf.Tensor;
  /** The score times the `deviation`, which is finite where the score is not. It throws if the model has no score. */
  scaledScore(): tf.Tensor;
}

/** A model as a sampler sees it, with its conditioning and guidance in place. */
export interface FlowDynamics {
  readonly interpolant: Interpolant;
  readonly span: TimeSpan;
  /** Whether the source is normal and independent of the data, so that fresh noise can stand in for it. */
  readonly isGaussian: boolean;
  /** Of the normal noise that the score undoes. */
  deviation(t: tf.Tensor): tf.Tensor;
  estimate(t: tf.Tensor, x: tf.Tensor): FlowEstimates;
}

/** A way from points at the start of a model's span to data. */
export interface FlowSampler {
  run(key: Key, dynamics: FlowDynamics, initial: tf.Tensor): tf.Tensor;
}

export function requireSampler(caller: string, sampler: FlowSampler): void {
  if (typeof sampler?.run === 'function') return;
  throw new ThalwegError(
    `${caller}: sampler must come from odeSampler(), sdeSampler(), ddim() or dpmSolver(), ` +
      `got ${describeValue(sampler)}.`,
  );
}

/** Beyond this, float32 cannot tell the ends of a step apart. */
const MAX_STEPS = 100_000;

export function requireSteps(caller: string, steps: number): void {
  requirePositiveCount(caller, { steps });
  if (steps > MAX_STEPS)
    throw new ThalwegError(`${caller}: steps can be at most ${MAX_STEPS}, got ${steps}.`);
}

/**
 * Applies `step` for each index from 0 to `steps` − 1, as one compiled loop in constant memory. The plan is used again
 * for any step that computes the same thing.
 */
export function repeat<State>(
  steps: number,
  initial: State,
  step: (state: State, index: tf.Tensor) => State,
): State {
  type Inputs = { state: State; index: tf.Tensor };
  const probe = ({ state, index }: Inputs): State => step(state, index);
  const loop = (inputs: Inputs): State =>
    scan((state: State, index) => ({ state: step(state, index) }), inputs.state, { length: steps }).state;
  return callCompiled({ name: `repeat ${steps}`, probe }, loop, {
    state: initial,
    index: tf.scalar(0, 'int32'),
  });
}

/** The two ends of the step of this index, the lower first, as shares of all `steps`. */
export function sharesOf(index: tf.Tensor, steps: number, isBackwards = false): tf.Tensor[] {
  const done = tf.cast(index, 'float32');
  const lower = isBackwards ? tf.sub(steps - 1, done) : done;
  return [tf.div(lower, steps), tf.div(tf.add(lower, 1), steps)];
}

/** Covers what a singular end leaves of the path, by one deterministic step: α(1) x̂₁ + s(1) ε̂. */
export function finish({ interpolant, span, estimate }: FlowDynamics, x: tf.Tensor): tf.Tensor {
  if (span.end === 1) return x;
  const [{ alpha, spread }, estimates] = [interpolant.at(1), estimate(tf.scalar(span.end), x)];
  return tf.add(tf.mul(alpha, estimates.as('data')), tf.mul(spread, estimates.as('noise')));
}
