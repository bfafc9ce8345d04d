import * as tf from '@tensorflow/tfjs-core';
import { scoped } from '@thalweg/tensor';
import { filterTree } from '@thalweg/tensor/internal';
import { type RiverNetwork, requireNetwork } from './network.js';
import { requireInflow, sort, sortingOf, unsort } from './sorted.js';

/** The discharge of reaches that pass all their water on at once. */
export function accumulate(parents: tf.Tensor, inflow: tf.Tensor): tf.Tensor {
  const zeros = tf.zeros(parents.shape);
  return filterTree(
    parents,
    { now: tf.onesLike(zeros), before: zeros, feedback: zeros, initial: zeros },
    inflow,
  ).sums;
}

/**
 * The baseline without routing: at each reach, the sum of its own inflow and all that is upstream, in the same step.
 * Maps `[reaches, steps]` to the same shape.
 */
export function summedInflow(network: RiverNetwork, inflow: tf.Tensor): tf.Tensor {
  requireNetwork('summedInflow', network);
  requireInflow('summedInflow', network, inflow);
  return scoped(() => {
    const sorting = sortingOf(network);
    return unsort(sorting, accumulate(sorting.parents, sort(sorting, inflow)));
  });
}
