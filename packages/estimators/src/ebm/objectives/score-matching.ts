// Score matching learns the numbers given the categories. A contrast learns the categories given the numbers.
import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Key, type Objective, ThalwegError } from '@thalweg/core';
import {
  denoisingScoreMatching,
  exactScoreMatching,
  type ScoreMatchingOptions,
  type ScoreMatchingState,
  slicedScoreMatching,
} from '@thalweg/energy';
import { categorical, scoped, split } from '@thalweg/tensor';
import { range } from '../../numeric/rows.js';
import type { EbmSettings } from '../settings.js';
import type { Target } from '../target.js';
import type { Method } from './method.js';

type Matcher = (
  energy: Energy,
  shared: ScoreMatchingOptions,
  settings: EbmSettings['training']['objective'],
) => Objective<ScoreMatchingState>;

/** E as a function of the numbers of `rows`, in units of the typical deviation, with their categories held. */
function energyOfNumbers({ energy, deviation, inputs: { numbers, width } }: Target, rows: tf.Tensor): Energy {
  if (numbers === width) return (x) => energy(tf.mul(x, deviation));
  return (x) => {
    // For many directions, an objective passes several copies of each row, one after another.
    const held = tf.tile(tf.slice(rows, [0, numbers]), [1, x.shape[0] / rows.shape[0]]);
    return energy(tf.concat([tf.mul(x, deviation), tf.reshape(held, [-1, width - numbers])], 1));
  };
}

/**
 * mean softplus(E(x) − E(y)), where y is x with one category drawn anew, uniformly. That move is symmetric, so this is
 * logistic regression on which of the two is the real row, and its optimum has the data's odds between categories.
 */
function categoryContrast({ energy, inputs }: Target, key: Key, rows: tf.Tensor): tf.Tensor {
  const { numbers, width, levelCounts } = inputs;
  const columns = [...Array(numbers).fill(-1), ...levelCounts.flatMap((count, j) => Array(count).fill(j))];
  const picks = tf.reshape(categorical(key, tf.zeros([width - numbers]), rows.shape[0]), [-1]);
  const columnOf = tf.tensor1d(columns, 'int32');
  const slotOf = tf.tensor1d(
    range(width).map((i) => i - numbers),
    'int32',
  );
  const isCleared = tf.equal(tf.expandDims(tf.gather(tf.slice(columnOf, numbers), picks), 1), columnOf);
  const changed = tf.where(isCleared, tf.cast(tf.equal(tf.expandDims(picks, 1), slotOf), 'float32'), rows);
  return tf.mean(tf.softplus(tf.sub(energy(rows), energy(changed))));
}

function scoreMethod(matcher: Matcher, { needsCurvature }: { needsCurvature: boolean }): Method {
  return {
    check({ model: { activation }, training: { objective } }, numbers) {
      const name = objective.objectiveType;
      if (numbers === 0) {
        throw new ThalwegError(
          `fit: ${name} needs a continuous column, and all of these are categories. ` +
            'Set training.objective to contrastiveDivergence or noiseContrastiveEstimation.',
        );
      }
      if (needsCurvature && (activation === 'relu' || activation === 'leakyRelu')) {
        throw new ThalwegError(
          `fit: ${name} needs second derivatives, and ${activation} has all its curvature in a kink. ` +
            'Set model.activation to silu, or training.objective to denoisingScoreMatching.',
        );
      }
    },
    build(target, { objective }, prior) {
      const { numbers, width, levelCounts } = target.inputs;
      const shared = { lossLimit: objective.lossLimit ?? undefined };
      const matching = (rows: tf.Tensor) => matcher(energyOfNumbers(target, rows), shared, objective);
      const numbersOf = (rows: tf.Tensor) => tf.div(tf.slice(rows, [0, 0], [-1, numbers]), target.deviation);
      return {
        init: (key, rows) => scoped(() => matching(rows).init(key, numbersOf(rows))),
        evaluate(key, rows, earlier: ScoreMatchingState) {
          const [matchKey, contrastKey] = split(key);
          const { loss, metrics, state } = matching(rows).evaluate(matchKey, numbersOf(rows), earlier);
          const total = tf.add<tf.Scalar>(loss, tf.mul(2 * prior, tf.mean(tf.square(target.f(rows)))));
          if (numbers === width) return { loss: total, metrics, state };
          const categoryLoss = tf.mul(levelCounts.length, categoryContrast(target, contrastKey, rows));
          return {
            loss: tf.add<tf.Scalar>(total, categoryLoss),
            metrics: { ...metrics, categoryLoss },
            state,
          };
        },
      };
    },
  };
}

export const exact: Method = scoreMethod((energy, shared) => exactScoreMatching(energy, shared), {
  needsCurvature: true,
});

export const sliced: Method = scoreMethod(
  (energy, shared, { projections, directions }) =>
    slicedScoreMatching(energy, { ...shared, projections, directions }),
  { needsCurvature: true },
);

export const denoising: Method = scoreMethod(
  (energy, shared, { noiseScale }) =>
    denoisingScoreMatching(energy, { ...shared, noiseScale, weighting: 'none' }),
  { needsCurvature: false },
);
