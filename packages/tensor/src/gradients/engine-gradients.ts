import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { isTensor } from '../tree.js';
import { backpropagate } from './backpropagate.js';
import { describe } from './describe.js';
import { record } from './record.js';

export interface ValueAndGradients {
  readonly value: tf.Tensor;
  readonly grads: (tf.Tensor | undefined)[];
}

/**
 * Takes the place of `engine.gradients`, which `tf.grad`, `tf.variableGrads` and their relatives call.
 *
 * An x that `f` used has a gradient, which is zero if the result does not depend on it. An x that `f` never used is
 * most likely a mistake, so it is refused, unless `allowUnused` is set, when its gradient is left out.
 */
export function engineGradients(
  f: () => unknown,
  xs: readonly tf.Tensor[],
  dy?: tf.Tensor | null,
  allowUnused = false,
): ValueAndGradients {
  const refuse = (reason: string): ThalwegError => new ThalwegError(`Cannot compute gradient: ${reason}`);
  if (xs.length === 0) throw refuse('expected at least one input, got none.');
  const discrete = xs.find(({ dtype }) => dtype !== 'float32');
  if (discrete && !allowUnused) {
    throw refuse(`expected float32 inputs, got ${describe(discrete)}. Cast it first.`);
  }
  return record(f, (value, nodes) => {
    if (!isTensor(value)) throw refuse(`f must return a tensor, got ${describe(value)}.`);
    if (dy && (dy.dtype !== 'float32' || !tf.util.arraysEqual(dy.shape, value.shape))) {
      throw refuse(
        `dy must be float32 of shape [${value.shape.join(', ')}], like f(x), got ${describe(dy)}.`,
      );
    }
    const touched = new Set([value, ...nodes.flatMap(({ inputs }) => Object.values(inputs))]);
    const used = xs.filter((x) => touched.has(x) && x.dtype === 'float32');
    if (used.length < xs.length && !allowUnused) {
      throw refuse(
        `f never used its input ${xs.findIndex((x) => !touched.has(x))}. ` +
          'Compute the result from it inside f, with tensor operations only.',
      );
    }
    const grads = backpropagate(nodes, [[value, dy ?? tf.fill(value.shape, 1, 'float32')]], used);
    const byInput = new Map(used.map((x, index) => [x, grads[index]]));
    return { value, grads: xs.map((x) => byInput.get(x)) };
  });
}
