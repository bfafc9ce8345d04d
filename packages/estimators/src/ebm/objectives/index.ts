import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Key, Objective } from '@thalweg/core';
import { categorical, normal, scoped, split, withoutGradient } from '@thalweg/tensor';
import { range } from '../../numeric/rows.js';
import type { EbmSettings } from '../settings.js';
import type { Target } from '../target.js';
import { divergence, noiseContrast } from './contrastive.js';
import type { Method } from './method.js';
import { denoising, exact, sliced } from './score-matching.js';

type Training = EbmSettings['training'];

export const methods: Readonly<Record<Training['objective']['objectiveType'], Method>> = {
  contrastiveDivergence: divergence,
  exactScoreMatching: exact,
  slicedScoreMatching: sliced,
  denoisingScoreMatching: denoising,
  noiseContrastiveEstimation: noiseContrast,
};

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

/** The objective that the settings choose, on batches of `[rows, versions, width]`, completed and jittered. */
export function objectiveOf(target: Target, rowCount: number, training: Training): Objective {
  const { f, deviation, inputs } = target;
  // Like any prior, the pull towards q counts for less as the rows grow.
  const objective = methods[training.objective.objectiveType].build(
    target,
    training,
    training.priorRows / rowCount,
  );
  const jitters = range(inputs.width).map((i) => (i < inputs.numbers ? training.jitter * deviation : 0));
  return {
    init: (key, batch) => scoped(() => objective.init(key, resample(key, batch, f))),
    evaluate(key, batch, state) {
      const [jitterKey, ownKey, pickKey] = split(key, 3);
      const rows = resample(pickKey, batch, f);
      return objective.evaluate(ownKey, tf.add(rows, tf.mul(jitters, normal(jitterKey, rows.shape))), state);
    },
  };
}
