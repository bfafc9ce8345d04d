// A river at a scale, and its tables.
import * as tf from '@tensorflow/tfjs-core';
import type { Table } from '@thalweg/data';
import type { Gauge } from '@thalweg/estimators/rivers';
import { createRiverNetwork, muskingum, type River } from '@thalweg/rivers';
import { randomLinks } from '../rivers.js';
import type { Scale } from './component.js';
import { columnNames, matrix, numberTable, times } from './inputs.js';

export const BASIN = '4 × `batch` reaches over `steps` intervals';
export const dt = 900;

export const links = ({ batch }: Scale): ReturnType<typeof randomLinks> => randomLinks(4 * batch, 8);

export function river(scale: Scale): River {
  return { network: createRiverNetwork(links(scale)), scheme: muskingum({ k: 3000, x: 0.1 }) };
}

export function flows({ batch, steps }: Scale, seed = 1): number[][] {
  return matrix(4 * batch, steps, seed).map((row) => row.map(Math.exp));
}

export const inflow = (scale: Scale, seed = 1): tf.Tensor => tf.tensor(flows(scale, seed));

/** A row for each reach, and a column for each interval. */
export function flowTable(scale: Scale): Table {
  const { ids } = links(scale);
  return numberTable(
    ['id', ...columnNames(scale.steps)],
    flows(scale).map((row, at) => [ids[at], ...row]),
  );
}

export function gauges(scale: Scale): Gauge[] {
  const observed = flows(scale, 2);
  return times(4, (at) => ({ id: at + 1, observed: observed[at] }));
}
