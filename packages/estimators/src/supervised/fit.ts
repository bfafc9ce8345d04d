import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { countParameters } from '@thalweg/layers';
import { scoped, split } from '@thalweg/tensor';
import { minibatches } from '@thalweg/train';
import type { FitContext, Kind } from '../kind.js';
import { shuffled } from '../numeric/random.js';
import { requireColumn } from '../table/columns.js';
import { trainModel, type Validation } from '../training/train-model.js';
import type { Architecture, SupervisedSettings } from './architecture.js';
import { encoderOf } from './encode.js';
import { supervisedEstimator, taskOf } from './estimator.js';
import { fitFeatures, totalWidth } from './features.js';
import { createPredictor } from './predictor.js';
import { fitTarget } from './target.js';

interface Batch {
  readonly inputs: tf.Tensor;
  readonly answers: tf.Tensor;
}

/** Unless `data.validationSplit` is set. */
const VALIDATION_SHARE = 0.1;
const MOST_VALIDATION_ROWS = 10_000;

/** On a small table a network can pass its best within the first few dozen steps. */
const VALIDATIONS = 80;

/** Sets a share of each group aside, rounded so that every group keeps a row to train on. */
function holdOut(
  key: Key,
  rows: readonly number[],
  share: number,
  groupOf: (row: number) => number,
): { train: number[]; validation: number[] } {
  const order = Array.from(shuffled(key, rows.length), (i) => rows[i]).sort(
    (a, b) => groupOf(a) - groupOf(b),
  );
  const train: number[] = [];
  const validation: number[] = [];
  for (const [i, row] of order.entries()) {
    const isFirst = i === 0 || groupOf(order[i - 1]) !== groupOf(row);
    (!isFirst && validation.length + 0.5 <= share * (i + 1) ? validation : train).push(row);
  }
  return { train, validation };
}

/** Trains a network to predict the target, and keeps the weights that did best on the validation rows. */
export async function fitSupervised<S extends SupervisedSettings>(
  architecture: Architecture<S>,
  table: Table,
  context: FitContext<S>,
): ReturnType<Kind['fit']> {
  const { settings, columns, onNotice } = context;
  const [splitKey, networkKey, batchKey, trainKey] = split(context.key, 4);
  const column = requireColumn('fit', table, context.target as string);
  const { target, rows } = fitTarget(column, settings.model.task, onNotice);
  const features = fitFeatures(table, rows, { columns, target: column, onNotice });
  const task = taskOf(target);
  const encode = encoderOf('fit', table, features);
  const allAnswers = task.answers('fit', column);
  const answersOf = (some: readonly number[]): Float64Array =>
    Float64Array.from(some, (row) => allAnswers[row]);

  const share =
    settings.data.validationSplit ?? Math.min(VALIDATION_SHARE, MOST_VALIDATION_ROWS / rows.length);
  const groupOf = (row: number): number => (target.task === 'classification' ? allAnswers[row] : 0);
  const { train, validation } = holdOut(splitKey, rows, share, groupOf);
  const shape = { inputs: totalWidth(features), outputs: task.outputs };
  const batches = scoped(() =>
    minibatches<Batch>(
      {
        inputs: tf.tensor2d(encode(train), [train.length, shape.inputs]),
        answers: tf.tensor1d(Float32Array.from(answersOf(train))),
      },
      { key: batchKey, batchSize: settings.training.batchSize },
    ),
  );

  const network = architecture.network(networkKey, shape, settings);
  const predictor = createPredictor(network, shape);
  try {
    const held = { inputs: encode(validation), answers: answersOf(validation) };
    const validate = (): Validation => {
      const outputs = predictor.outputsOf(held.inputs);
      const metrics = Object.entries(task.metrics(outputs, held.answers)).map(([name, value]) => [
        `validation${name[0].toUpperCase()}${name.slice(1)}`,
        value,
      ]);
      return { validationLoss: task.meanLoss(outputs, held.answers), ...Object.fromEntries(metrics) };
    };
    const { history, best } = await trainModel<Batch>(context, {
      parameters: network.parameters,
      objective: (key: Key, { inputs, answers }: Batch) =>
        task.loss(network.trainingForward?.(key, inputs) ?? network.forward(inputs), answers),
      batches,
      rowCount: train.length,
      key: trainKey,
      validate: validation.length > 0 ? validate : undefined,
      validations: VALIDATIONS,
    });
    const seen = (history.at(-1)?.step ?? 0) * settings.training.batchSize;
    if (seen < train.length)
      onNotice?.(
        `Training saw only ${seen} of the ${train.length} rows. Raise training.steps to learn from all.`,
      );
    const summary = {
      rows: rows.length,
      validationRows: validation.length,
      inputs: shape.inputs,
      ...(target.task === 'classification' && { classes: target.classes.length }),
      parameters: countParameters(network),
      bestStep: best.step,
      ...best.measures,
    };
    return { estimator: supervisedEstimator({ features, target, predictor, summary }), history };
  } catch (error) {
    predictor.dispose();
    throw error;
  }
}
