import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type Key, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive, requirePositiveCount } from '@thalweg/core/internal';
import { categorical, type HostFunction, hostCall, scan, scoped, withoutGradient } from '@thalweg/tensor';
import { describeValue, requireBatch } from '@thalweg/tensor/internal';
import { squaredDistances } from '../distances.js';
import { solveAssignment } from './assignment.js';

/**
 * Chooses a row of `source` for each row of `data`. The data keeps its order, so whatever goes with it stays in step.
 * With int32 `labels`, row i of the source can go only to data of the same class as row i.
 */
export type Pairing = (key: Key, source: tf.Tensor, data: tf.Tensor, labels?: tf.Tensor) => tf.Tensor;

/** The options of {@link sinkhornPairing}. */
export interface SinkhornPairingOptions {
  /** The weight of the entropy, with the largest cost as 1. Default 0.05. */
  regularization?: number;
  /** Default 100. */
  steps?: number;
}

/** The costs of a batch are a square matrix, and the exact solver's time grows with the cube. */
const MAX_ROWS = 4096;

/** Pairs by the costs from each row of data to each of the source, scaled to at most 1, and infinite between classes. */
function byCost(caller: string, choose: (key: Key, cost: tf.Tensor) => tf.Tensor): Pairing {
  return (key, source, data, labels) =>
    scoped(() => {
      requireBatch(caller, data);
      requireBatch(caller, source, data.shape.slice(1));
      const [rows] = data.shape;
      if (source.shape[0] !== rows || rows > MAX_ROWS) {
        throw new ThalwegError(
          `${caller}: source and data must have the same number of rows, at most ${MAX_ROWS}, ` +
            `got ${source.shape[0]} and ${rows}.`,
        );
      }
      const choices = withoutGradient(() => {
        const distances = squaredDistances(data, source);
        const cost = tf.div(distances, tf.maximum(tf.max(distances), 1e-30));
        return choose(
          key,
          labels ? tf.where(tf.equal(tf.expandDims(labels, 1), labels), cost, Infinity) : cost,
        );
      });
      return tf.gather(source, choices);
    });
}

const assignOnHost: HostFunction = ([cost]) => {
  const size = Math.round(Math.sqrt(cost.length));
  // More than any matching within classes costs in all. NaN in the data is left for the loss to show.
  return [
    solveAssignment(
      (cost as Float32Array).map((value) => (value <= 2 ? value : 2 * size)),
      size,
    ),
  ];
};

/** The one-to-one pairing with the least total squared distance. Its paths cross less, so the flow is straighter. */
export function optimalTransportPairing(options: Record<string, never> = {}): Pairing {
  const caller = 'optimalTransportPairing';
  requireNoOtherOptions(caller, options);
  return byCost(
    caller,
    (_, cost) => hostCall(caller, [cost], [{ shape: [cost.shape[0]], dtype: 'int32' }], assignOnHost)[0],
  );
}

/** log of the plan exp(fᵢ + gⱼ − Cᵢⱼ/ε) whose rows and columns each sum to 1, by Sinkhorn's iteration on logarithms. */
export function sinkhornLogPlan(cost: tf.Tensor, regularization: number, steps: number): tf.Tensor {
  const kernel = tf.div(cost, -regularization);
  const normalized = (columns: tf.Tensor): tf.Tensor => tf.logSoftmax(tf.add(kernel, columns));
  const sweep = (columns: tf.Tensor) => ({ state: tf.sub(columns, tf.logSumExp(normalized(columns), 0)) });
  return normalized(scan(sweep, tf.zeros([cost.shape[0]]), { length: steps }).state);
}

/** Draws each data row's partner from the entropic transport plan, so a row of the source may serve twice. */
export function sinkhornPairing({
  regularization = 0.05,
  steps = 100,
  ...rest
}: SinkhornPairingOptions = {}): Pairing {
  const caller = 'sinkhornPairing';
  requireNoOtherOptions(caller, rest);
  requirePositive(caller, { regularization });
  requirePositiveCount(caller, { steps });
  return byCost(caller, (key, cost) => categorical(key, sinkhornLogPlan(cost, regularization, steps)));
}

/** The classes to pair within. Pairs across conditions would give each condition a source that sampling never has. */
export function pairingLabels(caller: string, { condition, ...others }: Conditioning): tf.Tensor | undefined {
  const [name, value] = Object.entries(others)[0] ?? ['condition', condition];
  if (value === undefined || (name === 'condition' && value.dtype === 'int32' && value.rank === 1))
    return condition;
  throw new ThalwegError(
    `${caller}: pairing works within classes, and would bias a model with other conditioning, ` +
      `got ${name} as ${describeValue(value)}. Leave pairing out.`,
  );
}
