import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireFinite, requireFunction, requirePositiveCount } from '@thalweg/core/internal';
import { foldIn, grad, scan, scoped, uniform } from '@thalweg/tensor';
import { checkedResult, flatRows, requireBatch, requireKey, rowSums } from '@thalweg/tensor/internal';
import { type OdeSamplerOptions, spanSolver } from './ode-sampler.js';
import { evenSpan, type TimeSpan } from './span.js';

/** The options of {@link FlowModel.logProb}. */
export interface DensityOptions extends OdeSamplerOptions {
  /**
   * Estimates the divergence as the mean of uᵀ(∂v/∂x)u over this many vectors u of random signs, which is
   * Hutchinson's unbiased estimate. By default it is exact, at one backward pass for each dimension.
   */
  probes?: number;
  /** Of the probes. */
  key?: Key;
}

/** The options of {@link transportDensity}. */
export interface TransportOptions extends DensityOptions {
  /** `[n, ...event]`, at `t0`. */
  x: tf.Tensor;
  t0: number;
  /** It may come before `t0`. */
  t1: number;
}

/** Where points were carried, and how their log-density changed. */
export interface TransportResult {
  readonly x: tf.Tensor;
  /** The log density where each row ends, less that where it began: −∫ div v dt. */
  readonly logDensityChange: tf.Tensor;
}

/** dx/dt at a scalar time. Each row's velocity depends on that row alone. */
export type Velocity = (t: tf.Tensor, x: tf.Tensor) => tf.Tensor;

/** The probes of a trace, each shaped like `x`, and what the sum over them is divided by. */
function probesOf(caller: string, x: tf.Tensor, { probes, key }: DensityOptions) {
  if (probes === undefined) {
    if (key !== undefined)
      throw new ThalwegError(
        `${caller}: the exact divergence takes no key. Give probes too, or leave it out.`,
      );
    const size = x.size / x.shape[0];
    const axes = tf.reshape(tf.range(0, size, 1, 'int32'), x.shape.with(0, 1));
    return { count: size, divisor: 1, at: (index: tf.Tensor) => tf.cast(tf.equal(axes, index), 'float32') };
  }
  requirePositiveCount(caller, { probes });
  requireKey(`${caller}: with probes`, key);
  // As a tensor, so that another key needs no other plan.
  const words = key.words instanceof tf.Tensor ? key.words : tf.tensor1d([...key.words], 'int32');
  const at = (index: tf.Tensor): tf.Tensor =>
    tf.where(tf.less(uniform(foldIn({ kind: 'key', words }, index), x.shape), 0.5), -1, 1);
  return { count: probes, divisor: probes, at };
}

export function transport(
  caller: string,
  velocity: Velocity,
  x: tf.Tensor,
  course: { span: TimeSpan; isBackwards: boolean },
  { probes, key, ...solving }: DensityOptions = {},
): TransportResult {
  const solve = spanSolver(caller, solving);
  const { count, divisor, at } = probesOf(caller, x, { probes, key });
  const zeros = tf.zeros([x.shape[0]]);
  const field = (t: tf.Tensor, [y]: tf.Tensor[]): tf.Tensor[] => {
    // The forward pass does not depend on the probe, so a plan takes it out of this loop.
    const add = (total: tf.Tensor, index: tf.Tensor) => {
      const probe = at(index);
      const pulled = grad((point) => tf.mul(velocity(t, point), probe))(y);
      return { state: tf.add(total, rowSums(tf.mul(pulled, probe))) };
    };
    return [velocity(t, y), tf.div(scan(add, zeros, { length: count }).state, -divisor)];
  };
  // The worst row decides the step, so that an odd row is not hidden by its batch.
  const norm = ([ofPoint, ofDensity]: tf.Tensor[]): tf.Tensor =>
    tf.sqrt(tf.max(tf.add(tf.mean(tf.square(flatRows(ofPoint)), 1), tf.square(ofDensity))));
  const [end, logDensityChange] = solve(field, [x, zeros], { ...course, norm });
  return { x: end, logDensityChange };
}

/** Carries points along dx/dt = v(t, x), and their log density with them: d log p/dt = −div v. */
export function transportDensity(velocity: Velocity, options: TransportOptions): TransportResult {
  const caller = 'transportDensity';
  const { x, t0, t1, ...rest } = options ?? {};
  requireFunction(caller, { velocity });
  requireFinite(caller, { t0, t1 });
  requireBatch(caller, x);
  const checked: Velocity = (t, y) => checkedResult(caller, 'velocity', velocity(t, y), y.shape);
  return scoped(() => transport(caller, checked, x, { span: evenSpan(t0, t1), isBackwards: false }, rest));
}
