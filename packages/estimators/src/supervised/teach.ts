import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { countParameters } from '@thalweg/layers';
import { scoped } from '@thalweg/tensor';
import { minibatches } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import type { Summary } from '../model.js';
import type { Settings } from '../settings.js';
import { type Trained, type TrainingTask, trainModel, type Validation } from '../training/train-model.js';
import type { Material } from './lesson.js';
import type { Predictor } from './predictor.js';

export interface Batch {
  readonly inputs: tf.Tensor;
  readonly answers: tf.Tensor;
}

/** How a kind trains its network. */
export interface Method extends Pick<TrainingTask<Batch, Validation>, 'callbacks' | 'validations'> {
  loss(key: Key, batch: Batch): tf.Tensor;
}

/** On a small table a network can pass its best within the first few dozen steps. */
const VALIDATIONS = 80;

/** How the network does on the validation rows, if there are any. */
export function validate({ task, validation }: Material, predictor: Predictor): Validation | undefined {
  if (validation.answers.length === 0) return undefined;
  const outputs = predictor.outputsOf(validation.inputs);
  const metrics = Object.entries(task.metrics(outputs, validation.answers)).map(([name, value]) => [
    `validation${name[0].toUpperCase()}${name.slice(1)}`,
    value,
  ]);
  return { validationLoss: task.meanLoss(outputs, validation.answers), ...Object.fromEntries(metrics) };
}

/** Trains the predictor's network, and leaves it with the weights that did best on the validation rows. */
export async function teach(
  lesson: Material,
  predictor: Predictor,
  context: FitContext<Settings>,
  { loss, callbacks, validations = VALIDATIONS }: Method,
): Promise<Trained<Validation>> {
  const { train, validation, shape, keys } = lesson;
  const { batchSize } = context.settings.training;
  const rowCount = train.answers.length;
  const batches = scoped(() =>
    minibatches<Batch>(
      {
        inputs: tf.tensor2d(train.inputs, [rowCount, shape.inputs]),
        answers: tf.tensor1d(Float32Array.from(train.answers)),
      },
      { key: keys.batches, batchSize },
    ),
  );
  const trained = await trainModel<Batch>(context, {
    parameters: predictor.network.parameters,
    objective: loss,
    batches,
    rowCount,
    key: keys.steps,
    validate: validation.answers.length > 0 ? () => validate(lesson, predictor) as Validation : undefined,
    validations,
    callbacks,
  });
  const seen = (trained.history.at(-1)?.step ?? 0) * batchSize;
  if (seen < rowCount)
    context.onNotice?.(
      `Training saw only ${seen} of the ${rowCount} rows. Raise training.steps to learn from all.`,
    );
  return trained;
}

export function summarize(lesson: Material, network: Module, best: Trained<Validation>['best']): Summary {
  const { rows, validation, shape, target } = lesson;
  return {
    rows: rows.length,
    validationRows: validation.answers.length,
    inputs: shape.inputs,
    ...(target.task === 'classification' && { classes: target.classes.length }),
    parameters: countParameters(network),
    bestStep: best.step,
    ...best.measures,
  };
}
