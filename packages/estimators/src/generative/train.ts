import * as tf from '@tensorflow/tfjs-core';
import type { Key, Objective } from '@thalweg/core';
import { mean } from '@thalweg/core/internal';
import { maximumMeanDiscrepancy } from '@thalweg/generative';
import { compile, foldIn, normal, scoped, split } from '@thalweg/tensor';
import { minibatches } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import { range } from '../numeric/rows.js';
import { type Trained, trainModel, type Validation } from '../training/train-model.js';
import { type Batch, batchOf, type Course, type Source } from './domain.js';
import type { Learner } from './family.js';
import { type GenerativeSettings, type Plan, planned } from './settings.js';

/** Validation takes this many chunks, going round the held-out rows again if they are few, with new noise. */
const VALIDATION_CHUNKS = { table: 4, images: 8 };
/** A small table is soon learned by heart, so validations are close together. */
const VALIDATIONS = { table: 30, images: 12 };

function objectiveOf({ model, terms }: Learner, jitter: number): Objective<null, Batch> {
  return {
    init: () => null,
    evaluate(key, { x, known }) {
      const [jitterKey, ownKey] = split(key);
      const seen = jitter > 0 ? tf.add(x, tf.mul(jitter, normal(jitterKey, x.shape))) : x;
      const { loss, ...metrics } = terms?.(ownKey, seen, known) ?? { loss: model.loss(ownKey, seen, known) };
      return { loss: loss as tf.Scalar, metrics, state: null };
    },
  };
}

function validatorOf(
  { model, terms, validation = 'loss' }: Learner,
  source: Source,
  course: Course,
  key: Key,
): () => Validation {
  const { space } = course.domain;
  const { chunkRows } = source;
  const [rowKey, noiseKey] = split(key);
  // A distance takes time in the square of the rows.
  const count =
    VALIDATION_CHUNKS[space.isImage ? 'images' : 'table'] /
    (validation === 'distance' && !space.isImage ? 2 : 1);
  const chunks = range(count).map((chunk) =>
    course.examplesAt(
      foldIn(rowKey, chunk),
      range(chunkRows).map((i) => (chunk * chunkRows + i) % course.heldOut),
    ),
  );
  const keys = split(noiseKey, count);
  const lossOf = compile(
    (own: Key, { x, known }: Batch) => terms?.(own, x, known).loss ?? model.loss(own, x, known),
  );
  const stacked = (parts: readonly Float32Array[]): tf.Tensor =>
    tf.concat(parts.map((values) => tf.tensor2d(values, [chunkRows, values.length / chunkRows])));
  const measures = {
    loss: () => mean(chunks.map((examples, i) => lossOf(keys[i], batchOf(space, examples)).dataSync()[0])),
    density: () => -mean(chunks.map((examples) => mean(source.logDensity(examples)))),
    distance: () =>
      maximumMeanDiscrepancy(
        tf.slice(stacked(chunks.map(({ values }) => values)), 0, Math.min(course.heldOut, count * chunkRows)),
        stacked(chunks.map((known, i) => source.draw(keys[i], known, {}))),
      ),
  };
  return () => ({ validationLoss: scoped(measures[validation]) });
}

/** Trains the learner, and leaves it with the weights that did best on the validation rows. */
export function trainLearner(
  learner: Learner,
  source: Source,
  course: Course,
  plan: Plan,
  context: FitContext<GenerativeSettings>,
): Promise<Trained<Validation>> {
  const settings = planned(context.settings, plan);
  const { batchSize, jitter } = settings.training;
  const [orderKey, rowKey, stepKey, validationKey] = split(context.key, 4);
  const { space } = course.domain;
  const learned = range(course.rowCount + course.priorRows).slice(course.heldOut);
  const indicesAt = scoped(() =>
    minibatches<tf.Tensor>(tf.tensor1d(learned, 'int32'), { key: orderKey, batchSize }),
  );
  const validate = validatorOf(learner, source, course, validationKey);
  return trainModel(
    { ...context, settings },
    {
      parameters: learner.model.parameters,
      objective: objectiveOf(learner, jitter),
      batches: (step) => batchOf(space, course.examplesAt(foldIn(rowKey, step), indicesAt(step).dataSync())),
      rowCount: learned.length,
      key: stepKey,
      validate,
      baseline: space.isImage ? undefined : validate(),
      validations: VALIDATIONS[space.isImage ? 'images' : 'table'],
    },
  );
}
