import * as tf from '@tensorflow/tfjs-core';
import type { Tunable } from '@thalweg/core';
import type { Requirement } from '@thalweg/core/internal';
import { hostCall } from '@thalweg/engine';

/**
 * A setting, fixed or scheduled, as a function from the step, an int32 scalar, to a float32 scalar. It compiles.
 * `requirement` checks a number at once, and a schedule's values as they are used.
 *
 * `const rate = tunable('adam', 'learningRate', learningRate, requireNonNegative)`
 */
export function tunable(
  caller: string,
  name: string,
  setting: Tunable,
  requirement: Requirement,
): (step: tf.Tensor) => tf.Scalar {
  if (typeof setting !== 'function') {
    requirement(caller, { [name]: setting });
    return () => tf.scalar(setting);
  }
  const evaluate = ([[step]]: tf.TypedArray[]): tf.TypedArray[] => {
    const value = setting(step);
    requirement(caller, { [`${name} at step ${step}`]: value });
    return [Float32Array.of(value)];
  };
  return (step) =>
    hostCall(`${name} schedule`, [step], [{ shape: [], dtype: 'float32' }], evaluate)[0] as tf.Scalar;
}
