import * as tf from '@tensorflow/tfjs-core';
import type { Key, LogZEstimate } from '@thalweg/core';
import { estimateFromWeights } from '@thalweg/core/internal';
import { compile, foldIn, scoped, split } from '@thalweg/tensor';
import type { Machine } from '../machine.js';

/** Draws from each component. */
const ROUNDS = 8;

/**
 * Importance sampling from the mixture of p(v | h), with an h drawn for each of `anchors`. It is poor where modes are
 * broad. But it is good where they are so sharp that annealed chains miss some, since the anchors say where they are.
 */
export function mixtureEstimate(key: Key, machine: Machine, anchors: tf.Tensor): LogZEstimate {
  const { visible } = machine;
  const [count] = anchors.shape;
  const logWeightsOf = compile((source: Key, activations: tf.Tensor) => {
    const v = visible.sample(source, activations);
    const logTerms = tf.add(
      tf.matMul(visible.statistic(v), activations, false, true),
      visible.freeEnergy(activations),
    );
    const logMixture = tf.sub(
      tf.logSumExp(logTerms, 1),
      tf.add(visible.energy(v, tf.zeros([visible.size])), Math.log(count)),
    );
    return tf.neg(tf.add(machine.freeEnergy(v), logMixture));
  });
  const logWeights = new Float64Array(ROUNDS * count);
  scoped(() => {
    const [hiddenKey, visibleKey] = split(key);
    const activations = machine.visibleActivation(machine.sampleHidden(hiddenKey, anchors));
    for (let round = 0; round < ROUNDS; round++)
      logWeights.set(logWeightsOf(foldIn(visibleKey, round), activations).dataSync(), round * count);
  });
  return estimateFromWeights(logWeights);
}
