import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Owner, owner } from '@thalweg/core';
import type { Proposal } from '@thalweg/samplers';
import { categorical, normal, split, stopGradient } from '@thalweg/tensor';
import { range } from '../numeric/rows.js';
import { applyFactor } from '../numeric/triangular.js';
import type { Component, Mixture } from './mixture.js';

/** A mixture in tensor operations, for samplers. One matrix product serves all components. */
export function mixtureProposal(mixture: Mixture): Proposal & Owner {
  const size = mixture.length;
  const width = mixture[0].mean.length;
  // The component is the last axis, `[rows, width, size]`, since it is usually the longer one.
  const vectors = (entries: readonly ArrayLike<number>[]): number[] =>
    range(width).flatMap((i) => entries.map((vector) => vector[i]));
  const matrices = (of: (part: Component) => Float64Array): tf.Tensor =>
    tf.tensor2d(
      range(width).map((j) => range(width).flatMap((i) => mixture.map((part) => of(part)[i * width + j]))),
    );
  const held = {
    factors: matrices(({ factor }) => factor),
    inverses: matrices(({ inverse }) => inverse),
    means: tf.tensor1d(vectors(mixture.map(({ mean }) => mean))),
    shifts: tf.tensor1d(
      vectors(
        mixture.map(({ inverse, mean }) => applyFactor(inverse, { count: 1, width, values: mean }).values),
      ),
    ),
    logWeights: tf.tensor1d(mixture.map(({ weight }) => Math.log(weight))),
    logPeaks: tf.tensor1d(mixture.map(({ weight, logPeak }) => Math.log(weight) + logPeak)),
    labels: tf.tensor1d(range(size), 'int32'),
  };

  const logProb = (x: tf.Tensor): tf.Tensor =>
    tf.tidy(() => {
      const z = tf.reshape(tf.sub(tf.matMul(x, held.inverses), held.shifts), [-1, width, size]);
      const logs = tf.sub(held.logPeaks, tf.mul(0.5, tf.sum(tf.square(z), 1)));
      const most = stopGradient(tf.max(logs, 1, true));
      return tf.add(tf.reshape(most, [-1]), tf.log(tf.sum(tf.exp(tf.sub(logs, most)), 1)));
    });
  const generate = (key: Key, count: number): tf.Tensor =>
    tf.tidy(() => {
      const [choiceKey, noiseKey] = split(key);
      const choices = tf.reshape(categorical(choiceKey, held.logWeights, count), [count, 1, 1]);
      const all = tf.add(tf.matMul(normal(noiseKey, [count, width]), held.factors), held.means);
      const isChosen = tf.cast(tf.equal(choices, held.labels), 'float32');
      return tf.sum(tf.mul(tf.reshape(all, [count, width, size]), isChosen), 2);
    });
  return owner({ logProb, generate }, () => tf.dispose(held));
}
