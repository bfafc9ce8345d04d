import * as tf from '@tensorflow/tfjs-core';
import { backpropagate, type GradientConfig } from '../backpropagate.js';
import { record } from '../record.js';
import type { Cotangents } from '../tape.js';

/**
 * How to pull a gradient back through one kernel. A rule saves inputs only, never reads a value, and is written in
 * kernels that have rules too, so it can be compiled and differentiated again. No tensor it is given is empty, other
 * than an input whose gradient is not asked for.
 */
export type Rule = Omit<GradientConfig, 'kernelName'>;

/** By kernel name. */
export type Rules = Readonly<Record<string, Rule>>;

export type Backward<Attrs, Dy = tf.Tensor> = (dy: Dy, saved: tf.Tensor[], attrs: Attrs) => Cotangents;

/** `saves` names the inputs whose values `backward` needs, or is `all` for a kernel that takes a list. */
export function rule<Attrs, Dy = tf.Tensor>(saves: string[] | 'all', backward: Backward<Attrs, Dy>): Rule {
  const gradFunc = backward as unknown as tf.GradFunc;
  return saves === 'all' ? { saveAllInputs: true, gradFunc } : { inputsToSave: saves, gradFunc };
}

/** The rule of a kernel that is linear in its one input. `adjoint` is given that input's shape. */
export function linear<Attrs, Dy = tf.Tensor>(
  adjoint: (dy: Dy, shape: number[], attrs: Attrs) => tf.Tensor,
  input = 'x',
): Rule {
  return rule<Attrs, Dy>([], (dy, _, attrs) => ({ [input]: (shape) => adjoint(dy, shape, attrs) }));
}

/** The rule of a kernel that is constant, piece by piece. */
export const FLAT: Rule = { isFlat: true, gradFunc: () => ({}) };

/** The rule that comes of differentiating `define`, which computes what the kernel does in simpler ones. */
export function ruleFromDefinition<Attrs>(
  names: string[],
  define: (inputs: tf.Tensor[], attrs: Attrs) => tf.Tensor,
): Rule {
  return rule<Attrs>(names, (dy, saved, attrs) => {
    const cotangent = (x: tf.Tensor) => (): tf.Tensor =>
      record(
        () => define(saved, attrs),
        (y, nodes) => backpropagate(nodes, [[y, dy]], [x])[0],
      );
    return Object.fromEntries(names.map((name, index) => [name, cotangent(saved[index])]));
  });
}

/** Runs a kernel that has no public op. */
export function runKernel(name: string, inputs: tf.NamedTensorMap, attrs?: object): tf.Tensor {
  return tf.engine().runKernel(name, inputs, attrs as tf.NamedAttrMap);
}
