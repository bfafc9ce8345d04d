import * as tf from '@tensorflow/tfjs-core';
import {
  type BeliefNetwork,
  beliefNetwork,
  findLogZ,
  type PhaseBatch,
  type TrainingPhase,
} from '@thalweg/boltzmann';
import { saturationWarning } from '@thalweg/boltzmann/internal';
import type { Key } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { mapTree, scoped, split } from '@thalweg/tensor';
import type { FitContext, Kind } from '../kind.js';
import { spread } from '../numeric/rows.js';
import { indexBatches, unitMeans, visibleRows } from '../rbm/cells.js';
import { defaultWidth, normalize, ROUGH } from '../rbm/fit.js';
import { contrastOptions } from '../rbm/settings.js';
import { trainPhases } from '../training/phases.js';
import type { Validation } from '../training/train-model.js';
import { createClassifier } from './classify.js';
import { beliefEstimator } from './estimator.js';
import { type Examples, examplesOf } from './examples.js';
import { keptParameters, type TableNetwork, widthFacts } from './model.js';
import type { BeliefSettings } from './settings.js';

type Context = FitContext<BeliefSettings>;

const CHECKED_ROWS = 1024;
const VALIDATION_DRAWS = 16;
const VALIDATIONS = 8;

/** The model of the other columns guards against learning the labels by heart, which matters less as rows are added. */
function defaultSupervisedWeight(rowCount: number): number {
  return Math.max(10, Math.min(1000, rowCount / 10));
}

function phasesOf(
  network: BeliefNetwork,
  training: BeliefSettings['training'],
  rowCount: number,
): TrainingPhase[] {
  const { fineTuning: method } = training;
  const supervisedWeight = network.classes
    ? (training.supervisedWeight ?? defaultSupervisedWeight(rowCount))
    : 0;
  const weights = Math.max(...Object.values(network.parameters).map(({ size }) => size));
  const options = { ...contrastOptions(training, rowCount, weights), supervisedWeight };
  const greedy = network.greedyPhases(options);
  if (method === 'none') return greedy;
  return [...greedy, network.fineTuningPhase(method === 'gradient' ? { method } : { method, ...options })];
}

/** What each machine sees of a batch, from the lowest to the top. */
function inputsOf({ layers, classes }: BeliefNetwork, { data, labels }: PhaseBatch): tf.Tensor[] {
  return tf.tidy(() => {
    const inputs = [tf.clone(data)];
    for (const [i, layer] of layers.entries()) inputs.push(layer.forward(inputs[i]));
    if (!classes || !labels) return inputs;
    const hot = tf.cast(tf.equal(tf.expandDims(labels, 1), tf.range(0, classes)), 'float32');
    return inputs.with(-1, tf.concat([inputs[layers.length], hot], 1));
  });
}

/** Less the bound on the held-out rows' log-likelihood, for the weights as they are when it is called. */
async function boundLoss(
  key: Key,
  network: BeliefNetwork,
  heldOut: tf.Tensor,
  signal: Context['signal'],
): Promise<Validation> {
  const [bound] = tf.tidy(() =>
    tf.mean(network.logLikelihoodBound(key, heldOut, { logZ: 0, draws: VALIDATION_DRAWS })).dataSync(),
  );
  const [weights, inputs] = [mapTree(tf.clone, network.top.parameters), inputsOf(network, { data: heldOut })];
  try {
    const { logZ } = await findLogZ(network.top.withParameters(weights), {
      key,
      ...ROUGH,
      data: inputs.at(-1),
      signal,
    });
    return { validationLoss: logZ - bound };
  } finally {
    tf.dispose([weights, inputs]);
  }
}

function validator(
  key: Key,
  model: TableNetwork,
  { cells, validation, answers }: Examples,
  signal: Context['signal'],
): (() => Validation | Promise<Validation>) | undefined {
  const { coding, label, network, means } = model;
  if (validation.length === 0) return undefined;
  if (!label || !answers) {
    return async () => {
      const heldOut = visibleRows(coding, cells, validation, means);
      return boundLoss(key, network, heldOut, signal).finally(() => heldOut.dispose());
    };
  }
  const { logitsOf, metrics } = createClassifier(model, label);
  const truths = Float64Array.from(validation, (row) => answers[row]);
  return () => {
    const { logLoss, accuracy, auc } = metrics(logitsOf(cells, validation), truths);
    return {
      validationLoss: logLoss,
      validationLogLoss: logLoss,
      validationAccuracy: accuracy,
      ...(auc !== undefined && { validationAuc: auc }),
    };
  };
}

/** With one hidden layer and no fine-tuning, it fits an RBM. `depth` is the number of hidden layers if none are set. */
export async function fitBelief(table: Table, context: Context, depth: number): ReturnType<Kind['fit']> {
  const { settings, onNotice, signal } = context;
  const { training } = settings;
  const [splitKey, networkKey, batchKey, stepKey, validationKey, normalizerKey, anchorKey] = split(
    context.key,
    7,
  );
  const examples = examplesOf(splitKey, table, context);
  const { coding, cells, train, validation, label, answers } = examples;
  const hidden = settings.model.hiddenDims ?? new Array(depth).fill(defaultWidth(train.length));
  const means = unitMeans(coding, cells, train);
  const batchOf = (rows: ArrayLike<number>): PhaseBatch => ({
    data: visibleRows(coding, cells, rows, means),
    ...(answers && { labels: tf.tensor1d(Float32Array.from(rows, (row) => answers[row])) }),
  });

  const network = beliefNetwork({
    key: networkKey,
    visible: coding.units,
    hidden,
    classes: label?.classes.length,
  });
  const model = { coding, label, network, means };
  const machines = [...network.layers.map(({ up }) => up), network.top];
  let inputs: tf.Tensor[] = [];
  try {
    const { visibleBias } = machines[0].parameters;
    tf.tidy(() =>
      visibleBias.assign(
        tf.pad(coding.units.activationFor(tf.tensor1d(means)), [[0, visibleBias.size - means.length]]),
      ),
    );
    const indices = indexBatches(train, { key: batchKey, batchSize: training.batchSize });
    const { history, best } = await trainPhases(context, phasesOf(network, training, train.length), {
      batches: (step) => batchOf(indices(step)),
      rowCount: train.length,
      key: stepKey,
      validate: validator(validationKey, model, examples, signal),
      validations: VALIDATIONS,
    });
    inputs = tf.tidy(() => inputsOf(network, batchOf(spread(train, CHECKED_ROWS))));
    for (const [i, machine] of machines.entries()) {
      const warning = saturationWarning(machine, inputs[i]);
      if (warning) onNotice?.(`Layer ${i + 1}: ${warning}`);
    }
    const summary = {
      rows: train.length + validation.length,
      validationRows: validation.length,
      visibleUnits: coding.units.size,
      ...widthFacts(hidden),
      ...(label && { classes: label.classes.length }),
      parameters: sum(keptParameters(network).map(([, { size }]) => size)),
      bestStep: best.step,
      ...best.measures,
      ...(await normalize(normalizerKey, network.top, inputs[network.layers.length], context)),
    };
    const anchors = scoped(() =>
      Float32Array.from(network.top.sampleHidden(anchorKey, inputs[network.layers.length]).dataSync()),
    );
    return { estimator: beliefEstimator({ ...model, anchors }, summary, settings), history };
  } catch (error) {
    network.dispose();
    throw error;
  } finally {
    tf.dispose(inputs);
  }
}
