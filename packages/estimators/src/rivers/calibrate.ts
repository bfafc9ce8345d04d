import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import {
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import {
  type GaugeLossOptions,
  gaugeLoss,
  gaugeSubnetwork,
  learnableParameters,
  type ReadOptions,
  type River,
  type RouteOptions,
  route,
  type Scheme,
  shiftScheme,
  tableFromRiver,
} from '@thalweg/rivers';
import { cosineRamp } from '@thalweg/schedulers';
import { key, mapTree, scoped, split } from '@thalweg/tensor';
import { ensureInit } from '@thalweg/tensor/internal';
import { adam, chain, clipByNorm, createTrainer, train } from '@thalweg/train';
import type { Progress } from '../model.js';
import { attributeValues, quantilesOf, ranksOf, usableColumns } from './attributes.js';
import {
  assembleCalibration,
  type Calibration,
  calibrationKan,
  type Design,
  MOST_WIDTH,
} from './calibration.js';
import { type Gauge, requireGauges } from './gauges.js';

/** The options of {@link calibrate}. */
export interface CalibrateOptions extends Omit<RouteOptions, 'start'>, GaugeLossOptions, ReadOptions {
  /** Default `dry`. */
  start?: 'dry' | 'steady';
  gauges: readonly Gauge[];
  /** `id` and a column for each attribute. Default: the river's own parameters. */
  attributes?: Table;
  /** Which attributes to read. Default: every column of numbers that vary. */
  columns?: readonly string[];
  /** The widths of the KAN's hidden layers. Default `[8]`. */
  hidden?: readonly number[];
  /** Of Adam, each over the whole series. Default 200. */
  steps?: number;
  /** At first; it then falls as a cosine. Default 0.02. */
  learningRate?: number;
  /** Default 0. */
  seed?: number;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

const INTERVALS = 3;

function requireWidths(hidden: readonly number[]): void {
  const fits = (width: number): boolean => Number.isInteger(width) && width >= 1 && width <= MOST_WIDTH;
  if (Array.isArray(hidden) && hidden.length <= 8 && hidden.every(fits)) return;
  throw new ThalwegError(`calibrate: hidden must be a list of up to 8 widths from 1 to ${MOST_WIDTH}.`);
}

function varies({ observed }: Gauge): boolean {
  return new Set(Array.from(observed).filter(Number.isFinite)).size > 1;
}

/** The scheme of some reaches, as plain arrays. */
function schemeAt({ method, parameters }: Scheme, reaches: Int32Array): Scheme {
  const entries = Object.entries(parameters).map(([name, given]) => {
    const values =
      typeof given === 'number' ? [given] : given instanceof tf.Tensor ? given.dataSync() : given;
    return [name, Float32Array.from(reaches, (reach) => values[values.length === 1 ? 0 : reach])];
  });
  return { method, parameters: Object.fromEntries(entries) };
}

/**
 * Trains a KAN, through the routing, to give the parameters with which the river best matches its gauges. It starts
 * from the river's own parameters, and routes only the reaches that drain to a gauge.
 */
export async function calibrate(
  river: River,
  inflow: tf.Tensor,
  options: CalibrateOptions,
): Promise<Calibration> {
  const {
    dt,
    interval,
    start,
    score,
    gauges: given,
    attributes,
    columns: wanted,
    hidden = [8],
    ...training
  } = { ...options };
  const { steps = 200, learningRate = 0.02, seed = 0, signal, ...messages } = training;
  const { name = 'calibrate', onNotice = () => {}, onProgress = () => {}, ...rest } = messages;
  requireNoOtherOptions('calibrate', rest);
  requireWidths(hidden);
  requirePositiveCount('calibrate', { steps });
  requirePositive('calibrate', { learningRate });
  requireCount('calibrate', { seed });
  requireFunction('calibrate', { onNotice, onProgress });
  await ensureInit();
  const timing = { dt, interval, start };
  // Whatever is wrong with the river is said here, in terms of all its reaches.
  scoped(() => void route(river?.network, river?.scheme, inflow, timing));
  requireGauges('calibrate', river.network, given, inflow.shape[1] as number);
  const gauges = given.filter(varies);
  if (gauges.length === 0)
    throw new ThalwegError('calibrate: no gauge has two different observations. Give one that has.');
  if (gauges.length < given.length)
    onNotice(
      `${given.length - gauges.length} of ${given.length} gauges have no two different observations, and are not trained on.`,
    );

  const table = attributes ?? tableFromRiver(river);
  const columns = wanted ?? usableColumns(table, { name, onNotice });
  const values = attributeValues(river.network, table, columns, { name, onNotice });
  const width = columns.length;
  const part = gaugeSubnetwork(
    river.network,
    gauges.map(({ id }) => id),
  );
  const seen = new Float32Array(part.reaches.length * width).map(
    (_, i) => values[part.reaches[Math.floor(i / width)] * width + (i % width)],
  );
  const design: Design = {
    method: river.scheme.method,
    columns: [...columns],
    quantiles: quantilesOf(seen, width),
    widths: [width, ...hidden, learnableParameters(river.scheme).length],
    intervals: INTERVALS,
    seed,
  };
  const scheme = schemeAt(river.scheme, part.reaches);
  const batch = scoped(() => ({
    ranks: tf.tensor2d(ranksOf(seen, design.quantiles), [part.reaches.length, width]),
    lateral: tf.gather(inflow, part.reaches),
    observed: tf.tensor2d(gauges.map(({ observed }) => Array.from(observed))),
  }));
  const [initial, source] = split(key(seed), 2);
  const network = calibrationKan(initial, design);
  try {
    using trainer = createTrainer({
      parameters: network.parameters,
      objective(_, { ranks, lateral, observed }: typeof batch) {
        const { discharge } = route(
          part.network,
          shiftScheme(scheme, network.forward(ranks)),
          lateral,
          timing,
        );
        return gaugeLoss(tf.gather(discharge, part.gauges), observed, { score });
      },
      optimizer: chain(
        clipByNorm(1),
        adam({ learningRate: cosineRamp({ from: learningRate, to: 0, steps }) }),
      ),
      key: source,
    });
    await train(trainer, {
      batches: () => mapTree(tf.clone, batch),
      steps,
      signal,
      onStep: ({ step, loss }) => onProgress({ phase: 'calibrate', done: step, total: steps, loss }),
    });
    return assembleCalibration(network, design);
  } catch (error) {
    network.dispose();
    throw error;
  } finally {
    tf.dispose(batch);
  }
}
