import * as tf from '@tensorflow/tfjs-core';
import { centeredOptimizer, findLogZ, type Rbm, rbm, rbmObjective } from '@thalweg/boltzmann';
import { saturationWarning } from '@thalweg/boltzmann/internal';
import type { Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { countParameters } from '@thalweg/layers';
import { mapTree, scoped, split } from '@thalweg/tensor';
import type { FitContext, Kind } from '../kind.js';
import { heldOutCount } from '../lengths.js';
import type { Summary } from '../model.js';
import { shuffled } from '../numeric/random.js';
import { spread } from '../numeric/rows.js';
import { counted } from '../table/columns.js';
import { trainModel } from '../training/train-model.js';
import { type Cells, indexBatches, readCells, unitMeans, visibleRows } from './cells.js';
import { fitCoding } from './coding.js';
import { rbmEstimator } from './estimator.js';
import { codingOptions, contrastOptions, type RbmSettings } from './settings.js';

type Context = FitContext<RbmSettings>;

/** By default a tenth of the rows validate, up to the most. A table with fewer than the fewest keeps all for training. */
const MOST_VALIDATION_ROWS = 1000;
const FEWEST_ROWS_VALIDATED = 100;
const VALIDATIONS = 10;
/** A rough log Z is enough to tell one step's weights from another's. */
export const ROUGH = { steps: 500, chains: 64 };
/** The deviation of a hidden unit's first activations. From much smaller weights, training starts on a plateau. */
const WEIGHT_SCALE = 0.5;
const MOST_COLUMNS_AT_FULL_RATE = 100;
const CHECKED_ROWS = 1024;

export function validationCount(share: number | null, count: number): number {
  if (share !== null) return heldOutCount('data.validationSplit', share, count);
  return count < FEWEST_ROWS_VALIDATED ? 0 : Math.min(MOST_VALIDATION_ROWS, Math.round(count / 10));
}

/** The rows that hold a value at all, in random order. */
export function usableRows(key: Key, { count, values }: Cells, onNotice: Context['onNotice']): number[] {
  const width = values.length / count;
  const cellsOf = (row: number): Float32Array => values.subarray(row * width, (row + 1) * width);
  const rows = Array.from(shuffled(key, count)).filter((row) => !cellsOf(row).every(Number.isNaN));
  if (rows.length < count) onNotice?.(`Left out ${counted(count - rows.length, 'row')} with only gaps.`);
  const gappy = rows.filter((row) => cellsOf(row).some(Number.isNaN)).length;
  if (gappy > 0)
    onNotice?.(`In ${counted(gappy, 'row')}, a gap or an infinity is trained on as its column's mean.`);
  return rows;
}

/** The mean log-likelihood of the held-out units, for the weights as they are when it is called. */
async function validate(
  key: Key,
  machine: Rbm,
  heldOut: tf.Tensor,
  seen: tf.Tensor,
  signal: Context['signal'],
) {
  const weights = mapTree(tf.clone, machine.parameters);
  try {
    const now = machine.withParameters(weights);
    const { logZ } = await findLogZ(now, { key, ...ROUGH, data: seen, signal });
    const [held, own] = [heldOut, seen].map((v) => tf.tidy(() => tf.mean(now.freeEnergy(v)).dataSync()[0]));
    return { validationLoss: held + logZ, trainingLoss: own + logZ };
  } finally {
    tf.dispose(weights);
  }
}

/** An adaptive step moves each of a hidden unit's weights by about the rate, so a wide table needs a lower one. */
function withRateFor(columns: number, context: Context): Context {
  const { settings } = context;
  const { optimizer } = settings.training;
  if (optimizer.optimizerType === 'sgd' || columns <= MOST_COLUMNS_AT_FULL_RATE) return context;
  const learningRate = (optimizer.learningRate * MOST_COLUMNS_AT_FULL_RATE) / columns;
  return {
    ...context,
    settings: { ...settings, training: { ...settings.training, optimizer: { ...optimizer, learningRate } } },
  };
}

export function defaultWidth(rowCount: number): number {
  return Math.max(32, Math.min(256, 16 * Math.round(Math.sqrt(rowCount) / 8)));
}

/** The machine's log Z, as a summary holds it. */
export async function normalize(
  key: Key,
  machine: Rbm,
  seen: tf.Tensor,
  { settings: { model }, onNotice, onProgress, signal }: Context,
): Promise<Summary> {
  const { logZ, error, isReliable } = await findLogZ(machine, {
    key,
    steps: model.annealingSteps,
    data: seen,
    onProgress: (progress) => onProgress?.({ ...progress, phase: 'normalize' }),
    signal,
  });
  if (!isReliable)
    onNotice?.(
      'log Z is uncertain, so scores may all be too high by the same amount. Raise model.annealingSteps.',
    );
  return { logZ, logZError: error, isLogZReliable: Number(isReliable) };
}

export async function fitTableRbm(table: Table, context: Context): ReturnType<Kind['fit']> {
  const { settings, onNotice, signal } = context;
  const { model, training } = settings;
  const [orderKey, machineKey, batchKey, stepKey, validationKey, normalizerKey, anchorKey] = split(
    context.key,
    7,
  );
  const coding = fitCoding(
    table,
    context.columns,
    codingOptions(model, { visibleUnits: 'binned', scale: false }),
    onNotice,
  );
  const cells = readCells('fit', coding, table);
  const usable = usableRows(orderKey, cells, onNotice);
  const validationRows = usable.slice(0, validationCount(settings.data.validationSplit, usable.length));
  const rows = usable.slice(validationRows.length);
  const means = unitMeans(coding, cells, rows);
  const visibleOf = (chosen: ArrayLike<number>): tf.Tensor => visibleRows(coding, cells, chosen, means);
  const hiddenUnits = model.hiddenDims?.[0] ?? defaultWidth(rows.length);

  const machine = rbm({
    key: machineKey,
    visible: coding.units,
    hidden: hiddenUnits,
    weightScale: WEIGHT_SCALE / Math.sqrt(coding.slots.length),
  });
  const [seen, heldOut] = [
    visibleOf(spread(rows, CHECKED_ROWS)),
    visibleOf(spread(validationRows, MOST_VALIDATION_ROWS)),
  ];
  try {
    tf.tidy(() => machine.parameters.visibleBias.assign(coding.units.activationFor(tf.tensor1d(means))));
    const indices = indexBatches(rows, { key: batchKey, batchSize: training.batchSize });
    const measure =
      validationRows.length > 0 ? () => validate(validationKey, machine, heldOut, seen, signal) : undefined;
    const { history, best } = await trainModel(withRateFor(coding.slots.length, context), {
      parameters: machine.parameters,
      objective: rbmObjective(
        machine,
        contrastOptions(training, rows.length, machine.parameters.weight.size),
      ),
      // Centring moves the biases with the weights, so it would move a frozen one.
      wrapOptimizer: (plain) =>
        training.centering || training.frozenParameters.length > 0
          ? plain
          : centeredOptimizer(plain, { visible: means }),
      batches: (step) => visibleOf(indices(step)),
      rowCount: rows.length,
      key: stepKey,
      validate: measure,
      validations: VALIDATIONS,
    });
    const warning = saturationWarning(machine, seen);
    if (warning) onNotice?.(warning);
    const summary = {
      rows: usable.length,
      validationRows: validationRows.length,
      visibleUnits: coding.units.size,
      hiddenUnits,
      parameters: countParameters(machine),
      bestStep: best.step,
      ...(await normalize(normalizerKey, machine, seen, context)),
    };
    const anchors = scoped(() => Float32Array.from(machine.sampleHidden(anchorKey, seen).dataSync()));
    return { estimator: rbmEstimator({ coding, machine, means, anchors, summary }, settings), history };
  } catch (error) {
    machine.dispose();
    throw error;
  } finally {
    tf.dispose([seen, heldOut]);
  }
}
