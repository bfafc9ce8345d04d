import * as tf from '@tensorflow/tfjs-core';
import { stopGradient, valueAndGrad, whileLoop, withoutGradient } from '@thalweg/tensor';
import { isDifferentiating } from '@thalweg/tensor/internal';
import { FAULTS, int, type March, type Point, type Position, type Stepper, type Watch } from './march.js';
import { choose } from './state.js';

/** Enough to reach neighbouring floats, unless the event is within 2⁻⁴⁰ of a step from t0. */
const MAX_BISECTIONS = 64;

/**
 * Moves a solve that stepped over an event back to the last moment before it, by bisection. From there another solve
 * can turn round without meeting the same event. The time has the gradient −(∂g/∂θ)/(dg/dt).
 */
export function backToEvent<Memory>(
  stepper: Stepper<Memory>,
  watch: Watch,
  run: March<Memory>,
): Position<Memory> {
  const { position } = run;
  const before = run.before as Point;
  const crossed = run.watched?.crossed as tf.Tensor;
  const valueAt = (progress: tf.Tensor): tf.Tensor =>
    watch({ progress, y: stepper.within(before, position, progress) });

  const { low, count } = withoutGradient(() => {
    const side = tf.sign(watch(before));
    const middleOf = (a: tf.Tensor, b: tf.Tensor): tf.Tensor => tf.mul(0.5, tf.add(a, b));
    return whileLoop(
      ({ low, high, count }) => {
        const middle = middleOf(low, high);
        const canHalve = tf.logicalAnd(tf.less(low, middle), tf.less(middle, high));
        return tf.logicalAnd(canHalve, tf.less(count, int(MAX_BISECTIONS)));
      },
      ({ low, high, count }) => {
        const middle = middleOf(low, high);
        const isEarly = tf.equal(tf.sign(valueAt(middle)), side);
        return {
          low: tf.where(isEarly, middle, low),
          high: tf.where(isEarly, high, middle),
          count: tf.add(count, int(1)),
        };
      },
      { low: tf.where(crossed, before.progress, position.progress), high: position.progress, count: int(0) },
    );
  });

  let progress = low;
  if (isDifferentiating()) {
    const rate = withoutGradient(() => tf.where(crossed, valueAndGrad(valueAt)(low).grad, Infinity));
    const value = valueAt(low);
    progress = tf.sub(low, tf.div(tf.sub(value, stopGradient(value)), rate));
  }
  const isOutOfSteps = tf.equal(position.fault, int(FAULTS.outOfSteps));
  return {
    ...position,
    progress,
    y: choose(crossed, stepper.within(before, position, progress), position.y),
    evaluations: tf.add(position.evaluations, tf.mul(tf.add(count, int(1)), int(stepper.withinCost))),
    fault: tf.where(tf.logicalAnd(crossed, isOutOfSteps), int(FAULTS.none), position.fault),
  };
}
