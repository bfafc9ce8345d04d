import * as tf from '@tensorflow/tfjs-core';
import { scan } from '@thalweg/tensor';
import type { Machine } from '../machine.js';
import { oneHotRows } from './codec.js';
import { logSumExp } from './line-units.js';

/**
 * Σ_p log p(symbol at p | the other positions), for each row of `indices`. The rivals of a symbol are all those that
 * leave a line, so only the last character and the first filler can change the length.
 */
export function linePseudoLogLikelihood(machine: Machine, indices: tf.Tensor): tf.Tensor {
  const [count, positions] = indices.shape;
  const symbols = machine.visible.size / positions;
  const rows = oneHotRows(indices, symbols);
  const activation = machine.hiddenActivation(rows);
  const lengths = tf.sum(tf.cast(tf.notEqual(indices, 0), 'float32'), 1, true);
  const isFiller = tf.equal(tf.range(0, symbols), 0);
  const inputs = {
    position: tf.range(0, positions),
    chosen: tf.transpose(tf.reshape(rows, [count, positions, symbols]), [1, 0, 2]),
    weight: tf.reshape(machine.parameters.weight, [positions, symbols, -1]),
    bias: tf.reshape(machine.parameters.visibleBias, [positions, symbols]),
  };
  const add = (total: tf.Tensor, _: tf.Scalar, { position, chosen, weight, bias }: typeof inputs) => {
    const without = tf.sub(activation, tf.matMul(chosen, weight));
    const logits = tf.sub(bias, machine.hidden.freeEnergy(tf.add(tf.expandDims(without, 1), weight)));
    const mayEnd = tf.greaterEqual(position, tf.maximum(1, tf.sub(lengths, 1)));
    const isAllowed = tf.where(isFiller, mayEnd, tf.lessEqual(position, lengths));
    const rivals = logSumExp(tf.where(isAllowed, logits, tf.fill(logits.shape, -1e30)));
    return { state: tf.add(total, tf.sub(tf.sum(tf.mul(chosen, logits), 1), rivals)) };
  };
  return scan(add, tf.zeros([count]), { inputs }).state;
}
