import * as tf from '@tensorflow/tfjs-core';
import { positions } from '../../lists.js';
import { type Architect, residual } from './classifiers.js';
import { type Kit, meanOverSpace } from './kit.js';

/** 1 at the `count` largest scores of each row, and 0 elsewhere. Of equal scores the earlier wins. */
function largest(scores: tf.Tensor, count: number): tf.Tensor {
  const places = positions(scores.shape[1] as number);
  const [own, rival] = [tf.expandDims(scores, 2), tf.expandDims(scores, 1)];
  const isEarlier = tf.tensor2d(places.map((i) => places.map((j) => j < i)));
  const isBeaten = tf.logicalOr(tf.greater(rival, own), tf.logicalAnd(tf.equal(rival, own), isEarlier));
  return tf.cast(tf.less(tf.sum(tf.cast(isBeaten, 'float32'), 2), count), 'float32');
}

/**
 * y = (E/k) Σ pₑ expertₑ(x) over the k likeliest of E experts, where p = softmax(gate(mean of x)). Every expert runs on
 * every image, so that shapes are fixed. The imbalance is E Σ fₑ p̄ₑ, where fₑ is an expert's share of the choices.
 */
function gated(kit: Kit, count: number, active: number): Kit['kan'] {
  return (inputs, outputs, window) => {
    const gate = kit.linear(inputs, count);
    const experts = positions(count).map(() => kit.kan(inputs, outputs, window));
    return (x, pass) => {
      const scores = gate(meanOverSpace(x), pass);
      const shares = tf.softmax(scores);
      const chosen = tf.mul(largest(scores, active), count / active);
      pass.imbalances.push(tf.sum(tf.mul(tf.mean(chosen, 0), tf.mean(shares, 0))));
      const perImage = x.shape.map((length, axis) => (axis === 0 ? length : 1));
      return tf
        .split(tf.mul(shares, chosen), count, 1)
        .map((weight, e) => tf.mul(tf.reshape(weight, perImage), experts[e](x, pass)))
        .reduce((sum, term) => tf.add(sum, term));
    };
  };
}

/** The ResNet, with a choice of experts in place of each block's spatial layer. */
export const mixture: Architect = (kit, description) =>
  residual(kit, description, gated(kit, description.experts as number, description.activeExperts as number));
