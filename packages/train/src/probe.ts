import * as tf from '@tensorflow/tfjs-core';
import { flatten } from '@thalweg/tensor';

/**
 * 0 if every number in `tree` is finite, and else NaN, as 0 · x is. Tensors of one name and shape, such as a parameter
 * and its moments, are multiplied into one such array of zeros. That fuses with their update, and leaves less to sum.
 */
export function finitenessProbe(tree: unknown): tf.Tensor {
  const groups = new Map<string, tf.Tensor>();
  const visit = (name: string, node: unknown): void => {
    if (node instanceof tf.Tensor) {
      const label = `${name} ${node.shape}`;
      if (node.dtype === 'float32') groups.set(label, tf.mul(groups.get(label) ?? 0, node));
    } else if (flatten(node).leaves.length > 0) {
      for (const [key, child] of Object.entries(node as object)) visit(key, child);
    }
  };
  visit('', tree);
  return tf.addN([...groups.values()].map((zeros) => tf.sum(zeros)));
}
