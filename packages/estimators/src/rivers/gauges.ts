import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import {
  type Inflow,
  type ReachId,
  type ReadOptions,
  type RiverNetwork,
  reachRowsFromTable,
} from '@thalweg/rivers';

/** Discharge as observed at one reach, in m³/s. */
export interface Gauge {
  readonly id: ReachId;
  /** A value for each column of the inflow, with NaN for a gap. */
  readonly observed: ArrayLike<number>;
}

/** Where each of the gauges' columns is among the inflow's: by name or, if they share none, in order. */
function stepsOf(
  own: readonly string[],
  wanted: readonly string[],
  { name, onNotice }: Required<ReadOptions>,
): number[] {
  const places = new Map(wanted.map((column, step) => [column, step]));
  const strays = own.filter((column) => !places.has(column));
  if (strays.length === 0) return own.map((column) => places.get(column) as number);
  if (strays.length === own.length && own.length === wanted.length) {
    onNotice(`${name}: no column is named like one of the inflow's, so they are matched in order.`);
    return [...own.keys()];
  }
  throw new ThalwegError(
    `${name}: the column ${JSON.stringify(strays[0])} is not one of the inflow's. Name each as the inflow names its step.`,
  );
}

/** Reads a table of `id` and any of the inflow's columns. An empty cell is a gap. */
export function gaugesFromTable(
  network: RiverNetwork,
  { columns }: Pick<Inflow, 'columns'>,
  table: Table,
  { name = 'gaugesFromTable', onNotice = () => {}, ...rest }: ReadOptions = {},
): Gauge[] {
  requireNoOtherOptions('gaugesFromTable', rest);
  const rows = reachRowsFromTable(network, table, { name, onNotice });
  const steps = stepsOf(rows.columns, columns, { name, onNotice });
  const negative = rows.values.filter((value) => value < -1).length;
  if (negative > 0)
    onNotice(`${name}: ${negative} values are negative, and count as observed. Leave a gap empty.`);
  return Array.from(rows.reaches, (reach, row) => {
    const observed = new Float32Array(columns.length).fill(Number.NaN);
    for (const [i, step] of steps.entries()) observed[step] = rows.values[row * steps.length + i];
    return { id: network.ids[reach], observed };
  });
}

export function requireGauges(
  caller: string,
  network: RiverNetwork,
  gauges: readonly Gauge[],
  steps: number,
): void {
  if (!Array.isArray(gauges) || gauges.length === 0)
    throw new ThalwegError(`${caller}: expected a list of at least one gauge, each { id, observed }.`);
  const misfit = gauges.find((gauge) => network.indexOf(gauge?.id) < 0 || gauge.observed?.length !== steps);
  if (misfit === undefined) return;
  throw new ThalwegError(
    `${caller}: the gauge ${JSON.stringify(misfit?.id)} must be at a reach of the network, and have ${steps} observations. Use NaN for a gap.`,
  );
}
