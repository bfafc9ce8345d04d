import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Energy, Key, Objective, Sampler } from '@thalweg/core';
import { contrastiveDivergence } from '@thalweg/energy';
import { cycle, independence, mala, type Proposal } from '@thalweg/samplers';
import { categorical, normal, scoped, split, withoutGradient } from '@thalweg/tensor';
import { range } from '../numeric/rows.js';
import type { Correction } from './correction.js';
import type { EbmSettings } from './settings.js';

/** MALA on the first `numbers` coordinates. The one-hot categories after them stay as they are. */
function walkNumbers(energy: Energy, numbers: number, stepSize: number): Sampler {
  const whole: Sampler = mala(energy, { stepSize });
  const head = (x: tf.Tensor): tf.Tensor => tf.slice(x, [0, 0], [-1, numbers]);
  const moved = (x: tf.Tensor, to: tf.Tensor): tf.Tensor => tf.concat([to, tf.slice(x, [0, numbers])], 1);
  const given = (x: tf.Tensor): Sampler => mala((to) => energy(moved(x, to)), { stepSize });
  return {
    init: (x, earlier) => ({ ...given(x).init(head(x), earlier), position: x }),
    step(key, current) {
      const x = current.position;
      const { state, info } = given(x).step(key, { ...current, position: head(x) });
      return { state: { ...state, position: moved(x, state.position) }, info };
    },
    adapt: whole.adapt,
  };
}

/** One of each row's versions, drawn in proportion to exp(−f). That takes draws of its gaps from q towards p. */
function resample(key: Key, batch: tf.Tensor, f: Energy): tf.Tensor {
  const [count, versions, width] = batch.shape;
  if (versions === 1) return tf.reshape(batch, [count, width]);
  return withoutGradient(() => {
    const logits = tf.neg(tf.reshape(f(tf.reshape(batch, [-1, width])), [count, versions]));
    const picks = tf.reshape(categorical(key, logits), [count, 1, 1]);
    const isPicked = tf.equal(picks, tf.tensor(range(versions), [versions, 1], 'int32'));
    return tf.sum(tf.mul(batch, tf.cast(isPicked, 'float32')), 1);
  });
}

/** Persistent contrastive divergence on jittered rows, with chains that follow E = f − log q. */
export function objectiveOf(
  { forward, inputs: { width, numbers } }: Correction,
  proposal: Proposal,
  deviation: number,
  rowCount: number,
  { batchSize, jitter, priorRows }: EbmSettings['training'],
): Objective<ChainState> {
  const energy: Energy = (x) => tf.sub(forward(x), proposal.logProb(x));
  const stepSize = 0.1 * deviation ** 2;
  const walk = numbers < width ? walkNumbers(energy, numbers, stepSize) : mala(energy, { stepSize });
  const sampler = cycle({ jump: independence(energy, proposal), ...(numbers > 0 && { walk }) });
  // log q has no parameters, so f has the gradient of E. Penalising f², and not E², pulls the model towards q.
  // Like any prior, it counts for less as the rows grow.
  const regularization = priorRows / rowCount;
  const options = {
    sampler,
    steps: 1,
    persistent: true,
    chains: batchSize,
    adapt: numbers > 0,
    regularization,
  };
  const divergence = contrastiveDivergence(forward, options);
  const jitters = range(width).map((i) => (i < numbers ? jitter * deviation : 0));
  return {
    init: (key, batch) => scoped(() => divergence.init(key, resample(key, batch, forward))),
    evaluate(key, batch, state) {
      const [jitterKey, chainKey, pickKey] = split(key, 3);
      const rows = resample(pickKey, batch, forward);
      return divergence.evaluate(
        chainKey,
        tf.add(rows, tf.mul(jitters, normal(jitterKey, rows.shape))),
        state,
      );
    },
  };
}
