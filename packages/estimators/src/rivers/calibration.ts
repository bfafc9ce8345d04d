import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Owner, owner, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { type Kan, kan } from '@thalweg/kan';
import {
  type ReadOptions,
  type River,
  type RoutingMethod,
  type Scheme,
  shiftScheme,
  tableFromRiver,
} from '@thalweg/rivers';
import { key, mapTree, scoped } from '@thalweg/tensor';
import { ensureInit } from '@thalweg/tensor/internal';
import { readModelFile, writeModelFile } from '../model-file.js';
import { networkTensors, restoreNetwork } from '../network-file.js';
import { attributeValues, MOST_ATTRIBUTES, QUANTILE_COUNT, type Quantiles, ranksOf } from './attributes.js';

/** The options of {@link Calibration.apply}. */
export interface ApplyOptions extends ReadOptions {
  /** `id` and a column for each attribute. Default: the river's own parameters. */
  attributes?: Table;
}

/** A KAN from the attributes of a reach to its parameters. It applies to any river with those attributes. */
export interface Calibration extends Owner {
  readonly method: RoutingMethod;
  /** The names of the attributes. */
  readonly columns: readonly string[];
  /** The river's scheme with calibrated parameters, as plain arrays. */
  apply(river: River, options?: ApplyOptions): Scheme;
  /** A safetensors file, which {@link loadCalibration} reads. */
  save(): Uint8Array;
}

export interface Design {
  readonly method: RoutingMethod;
  readonly columns: readonly string[];
  readonly quantiles: Quantiles;
  /** Of the KAN, from the attributes to the parameters. */
  readonly widths: readonly number[];
  readonly intervals: number;
  readonly seed: number;
}

export const CALIBRATION_KIND = 'river-calibration';
export const MOST_WIDTH = MOST_ATTRIBUTES;
const LEARNED: Readonly<Record<RoutingMethod, number>> = { muskingum: 2, 'muskingum-cunge': 3 };

/** Its last layer starts at 0, which leaves every parameter as it is. */
export function calibrationKan(source: Key, { widths, intervals }: Design): Kan {
  const layer = widths
    .slice(1)
    .map((_, i) => ({ intervals, ...(i === widths.length - 2 && { initialNoise: 0, initialBaseScale: 0 }) }));
  return kan({ key: source, widths, layer });
}

export function assembleCalibration(network: Kan, design: Design): Calibration {
  const { method, columns, quantiles, widths, intervals, seed } = design;
  const apply: Calibration['apply'] = (river, options = {}) => {
    const { attributes, name = 'calibration.apply', onNotice = () => {}, ...rest } = options;
    requireNoOtherOptions('calibration.apply', rest);
    if (river?.scheme?.method !== method) {
      throw new ThalwegError(
        `The calibration is for ${method} routing, but the network is routed by ${river?.scheme?.method}. Calibrate this one.`,
      );
    }
    const values = attributeValues(river.network, attributes ?? tableFromRiver(river), columns, {
      name,
      onNotice,
    });
    return scoped(() => {
      const ranks = tf.tensor2d(ranksOf(values, quantiles), [river.network.ids.length, columns.length]);
      const shifted = shiftScheme(river.scheme, network.forward(ranks));
      return mapTree((x) => Float32Array.from(x.dataSync()) as never, shifted);
    });
  };
  const header = { kind: CALIBRATION_KIND, seed, settings: { method, widths, intervals }, columns };
  const save = (): Uint8Array =>
    writeModelFile({ ...header, summary: {}, preprocessing: { quantiles } }, networkTensors(network));
  return owner({ method, columns, apply, save }, () => network.dispose());
}

const isWhole = (value: unknown, most: number): boolean =>
  Number.isInteger(value) && (value as number) >= 1 && (value as number) <= most;

/** The calibration that `save` wrote. Nothing in the file is run. */
export async function loadCalibration(
  bytes: Uint8Array,
  { name = 'loadCalibration', ...rest }: Pick<ReadOptions, 'name'> = {},
): Promise<Calibration> {
  requireNoOtherOptions('loadCalibration', rest);
  const file = readModelFile(bytes, name);
  if (file.kind !== CALIBRATION_KIND) {
    throw new ThalwegError(
      `${name}: expected a calibration of a river, got a model of kind ${JSON.stringify(file.kind)}.`,
    );
  }
  const { columns, seed } = file;
  const { method, widths, intervals } = file.settings as Design;
  const { quantiles } = file.preprocessing as Design;
  const isLayered =
    Array.isArray(widths) &&
    widths.length >= 2 &&
    widths.length <= 10 &&
    widths.every((x) => isWhole(x, MOST_WIDTH));
  if (
    !isLayered ||
    !isWhole(intervals, 64) ||
    widths[0] !== columns.length ||
    widths.at(-1) !== LEARNED[method]
  )
    throw file.damaged('its "settings" are not valid');
  const areRanks = (marks: unknown): boolean =>
    Array.isArray(marks) &&
    marks.length === QUANTILE_COUNT &&
    marks.every((mark, j) => Number.isFinite(mark) && !(mark < marks[j - 1]));
  if (!Array.isArray(quantiles) || quantiles.length !== columns.length || !quantiles.every(areRanks))
    throw file.damaged('its "preprocessing" is not valid');

  await ensureInit();
  const design = { method, columns, quantiles, widths, intervals, seed };
  const network = calibrationKan(key(0), design);
  try {
    restoreNetwork(network, file);
  } catch (error) {
    network.dispose();
    throw error;
  }
  return assembleCalibration(network, design);
}
