import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError, type VectorLike } from '@thalweg/core';
import { requireFinite, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { compile, foldIn, scan } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { readLabels } from '../labels/class-labels.js';
import { labelLogits, withoutLabel } from '../labels/labeled-rbm.js';
import { type Rows, readRows, sliceRows } from '../rows.js';
import { downwardCost, statesUpward, upwardCost } from './layer.js';
import { type BeliefStack, joined } from './stack.js';

/** The options of {@link BeliefNetwork.logLikelihoodBound}. */
export interface BoundOptions {
  /** That of the top machine, as `findLogZ(network.top, …)` gives it. */
  logZ: number;
  /** With these it bounds log p(x, y), and without them log p(x). */
  labels?: VectorLike;
  /** Draws of the hidden layers for each row. More make the bound tighter. Default 100. */
  draws?: number;
}

const NAME = 'logLikelihoodBound';
const MOST_DRAWS = 100_000;

/** FNV-1a of a row's words. */
function hashOf(row: Float32Array): number {
  const words = new Int32Array(row.buffer, row.byteOffset, row.length);
  // The shift brings the high bits down, as those of a round number are all that it has.
  return words.reduce((hash, word) => Math.imul(hash ^ word ^ (hash >>> 15), 0x01000193), 0x811c9dc5) >>> 1;
}

/** −F of the top machine. With classes and no labels, the label is summed out. */
function topLogWeight(stack: BeliefStack, data: tf.Tensor, labels?: tf.Tensor): tf.Tensor {
  const { top, classes } = stack;
  if (!classes || labels) return tf.neg(top.freeEnergy(joined(stack, data, { data, labels })));
  const blank = withoutLabel(data, classes);
  const own = tf.sub(top.hidden.freeEnergy(top.hiddenActivation(blank)), top.freeEnergy(blank));
  return tf.add(own, tf.logSumExp(labelLogits(top, classes, data), 1));
}

/**
 * log (1/K) Σₖ p(x, hₖ)/q(hₖ | x), with hₖ drawn on the way up. Its mean is at most log p(x), and reaches that as K
 * grows. A row's draws follow from the key and its own values, so they do not depend on the rows that come with it.
 */
export function boundOf(stack: BeliefStack): (key: Key, data: Rows, options: BoundOptions) => tf.Tensor {
  const { layers, visible, classes } = stack;
  const estimate = compile(
    (key: Key, inputs: { data: tf.Tensor; hash: tf.Tensor; labels?: tf.Tensor }, draws: number) => {
      if (layers.length === 0) return topLogWeight(stack, inputs.data, inputs.labels);
      const each = (state: null, _: tf.Scalar, row: typeof inputs) => {
        const states = statesUpward(
          foldIn(key, row.hash as tf.Scalar),
          layers,
          tf.broadcastTo(row.data, [draws, visible.size]),
        );
        const labels = row.labels && tf.broadcastTo(row.labels, [draws]);
        const directed = tf.sub(upwardCost(layers, states), downwardCost(layers, states));
        const logWeights = tf.add(topLogWeight(stack, states[layers.length], labels), directed);
        return { state, output: tf.sub(tf.logSumExp(logWeights), Math.log(draws)) };
      };
      return scan(each, null, { inputs }).outputs;
    },
  );

  return (key, data, options) => {
    const { logZ, labels, draws = 100, ...rest } = options ?? {};
    requireNoOtherOptions(NAME, rest);
    requireKey(NAME, key);
    requireFinite(NAME, { logZ });
    requirePositiveCount(NAME, { draws });
    if (draws > MOST_DRAWS)
      throw new ThalwegError(`${NAME}: draws must be at most ${MOST_DRAWS}, got ${draws}.`);
    if (labels !== undefined && !classes)
      throw new ThalwegError(`${NAME}: the network has no classes, so it takes no labels. Leave them out.`);
    const rows = readRows(NAME, data, visible);
    const truths = labels === undefined ? undefined : readLabels(NAME, labels, rows.count, classes);
    const { values, count, width } = rows;
    const hashes = new Int32Array(count).map((_, i) => hashOf(values.subarray(i * width, (i + 1) * width)));
    return tf.tidy(() => {
      const inputs = {
        data: sliceRows(rows, 0, count),
        hash: tf.tensor1d(hashes, 'int32'),
        ...(truths && { labels: tf.tensor1d(truths) }),
      };
      return tf.sub(estimate(key, inputs, draws), logZ);
    });
  };
}
