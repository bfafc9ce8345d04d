import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { defineModule } from '../module.js';
import { cubicCurve, type PreActivations } from './curve.js';

/** The options of {@link bezierActivation}. */
export interface BezierActivationOptions extends PreActivations {
  /** Five times `outputs`. If either is given, other widths are refused. */
  inputs?: number;
  outputs?: number;
}

const NAME = 'bezierActivation';

function notFiveTimes(outputs: number | undefined, given: string): ThalwegError {
  const [from, to] = outputs ? [5 * outputs, outputs] : ['5 n', 'n'];
  return new ThalwegError(
    `${NAME}: the input must be five times as wide as the output, float32 [..., ${from}] for [..., ${to}], got ${given}. ` +
      `Give the layer before it ${from} outputs.`,
  );
}

/**
 * Reads each run of five features as t, p₀, p₁, p₂, p₃, and gives the cubic Bézier curve B(t). Maps `[..., 5 n]` to
 * `[..., n]`. It has no parameters: the layer before it learns the curves.
 */
export function bezierActivation({ inputs, outputs, ...rest }: BezierActivationOptions = {}): Module {
  const curve = cubicCurve(NAME, rest);
  requirePositiveCount(NAME, { inputs: inputs ?? 5, outputs: outputs ?? 1 });
  if (inputs !== undefined && inputs !== 5 * (outputs ?? Math.floor(inputs / 5))) {
    throw notFiveTimes(outputs, `[..., ${inputs}]`);
  }
  const fixed = inputs === undefined ? outputs : inputs / 5;
  return defineModule({}, (x) => {
    const width = x instanceof tf.Tensor && x.dtype === 'float32' ? x.shape.at(-1) : undefined;
    if (!width || width !== 5 * (fixed ?? Math.floor(width / 5))) throw notFiveTimes(fixed, describeValue(x));
    const shape = x.shape.with(-1, width / 5);
    if (x.size === 0) return tf.zeros(shape);
    const [t, ...points] = tf.unstack(tf.reshape(x, [x.size / 5, 5]), 1);
    return tf.reshape(curve(t, points), shape);
  });
}
