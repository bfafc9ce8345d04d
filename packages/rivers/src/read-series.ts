import { requirePositive } from '@thalweg/core/internal';
import type { Column, Table } from '@thalweg/data';
import {
  idColumn,
  idsIn,
  listed,
  numbersIn,
  type ReadOptions,
  type Source,
  sourceOf,
  withHeader,
} from './columns.js';
import { type RiverNetwork, requireNetwork } from './network.js';
import { isId, showId } from './reach-id.js';

/** Values for some of a network's reaches, such as inflow, observations or attributes. */
export interface ReachRows {
  /** What the table calls its column of ids. */
  readonly idColumn: string;
  /** The names of the others. */
  readonly columns: readonly string[];
  /** The index in the network of each row's reach. */
  readonly reaches: Int32Array;
  /** Row after row. NaN is a gap. */
  readonly values: Float32Array;
}

/** The options of {@link inflowFromTable}. */
export interface InflowFromTableOptions extends ReadOptions {
  /** If the table holds volumes in m³, as RAPID's does: the seconds over which each enters. */
  volumeInterval?: number;
}

/** Inflow in m³/s, for every reach. */
export interface Inflow extends Omit<ReachRows, 'reaches'> {
  /** The indices of all reaches, as the table lists them and then those that it lacks. */
  readonly tableOrder: Int32Array;
  /** `[reaches, steps]`, in the network's order. */
  readonly values: Float32Array;
}

/** A step with a bad value is not one: it has other values that are numbers, or a number in its name. */
function isRemark(column: Column): boolean {
  const isNumber = (value: string | null): boolean => value !== null && !Number.isNaN(Number(value));
  return column.type === 'category' && !/\d/.test(column.name) && !column.values.some(isNumber);
}

/** Steps go from left to right whatever their names, so a name that says otherwise is pointed out. */
function noteOddSteps(names: readonly string[], source: Source): void {
  const unnumbered = names.filter((name) => !/\d/.test(name));
  if (unnumbered.length > 0 && 2 * unnumbered.length < names.length)
    source.notice(`these columns count as steps too: ${listed(unnumbered)}. Remove any that is not one.`);
  const isOrdered = names.every((name) => /^(\D*\d+\D*$|\d{4}-\d\d)/.test(name));
  const { compare } = new Intl.Collator('en', { numeric: true });
  const early = isOrdered ? names.findIndex((name, i) => i > 0 && compare(names[i - 1], name) > 0) : -1;
  if (early > 0)
    source.notice(
      `the steps are taken from left to right, although ${showId(names[early])} follows ${showId(names[early - 1])}.`,
    );
}

function readRows(network: RiverNetwork, given: Table, source: Source): ReachRows {
  requireNetwork(source.name, network);
  const table = withHeader(given, source);
  const first = idColumn(table, source);
  const remarks = table.columns.filter((column) => column !== first && isRemark(column));
  if (remarks.length > 0)
    source.notice(`left out the columns of text: ${listed(remarks.map(({ name }) => name))}.`);
  const others = table.columns.filter((column) => column !== first && !remarks.includes(column));
  if (others.length === 0)
    source.refuse(`expected columns of numbers beside ${showId(first.name)}, got none.`);
  const rowOf = new Int32Array(network.ids.length).fill(-1);
  const reaches = Int32Array.from(idsIn(first), (id, row) => {
    if (!isId(id)) source.refuse(`row ${row + 1} has no id. Give every row one.`);
    const reach = network.indexOf(id);
    if (reach < 0)
      source.refuse(
        `row ${row + 1} has the unknown reach ${showId(id)}. Add it to the network, or remove the row.`,
      );
    if (rowOf[reach] >= 0)
      source.refuse(`reach ${showId(id)} is a duplicate, in rows ${rowOf[reach] + 1} and ${row + 1}.`);
    rowOf[reach] = row;
    return reach;
  });
  const numbers = others.map((column) => numbersIn(column, source));
  const values = new Float32Array(reaches.length * others.length);
  for (let row = 0, at = 0; row < reaches.length; row++) {
    for (let column = 0; column < others.length; column++, at++) {
      values[at] = numbers[column][row];
      if (Math.abs(values[at]) !== Number.POSITIVE_INFINITY) continue;
      source.refuse(
        `reach ${showId(network.ids[reaches[row]])} has ${numbers[column][row]} in the column ${showId(others[column].name)}, which is too large.`,
      );
    }
  }
  return { idColumn: first.name, columns: others.map(({ name }) => name), reaches, values };
}

/** Reads a table of `id` and columns of numbers, which may have gaps. An unknown or repeated reach is refused. */
export function reachRowsFromTable(
  network: RiverNetwork,
  table: Table,
  options: ReadOptions = {},
): ReachRows {
  return readRows(network, table, sourceOf('reachRowsFromTable', options));
}

/** Reads a table of `id` and a column for each step. A gap is refused, and a reach without a row gets no inflow. */
export function inflowFromTable(
  network: RiverNetwork,
  table: Table,
  { volumeInterval = 1, ...options }: InflowFromTableOptions = {},
): Inflow {
  const source = sourceOf('inflowFromTable', options);
  requirePositive('inflowFromTable', { volumeInterval });
  const { reaches, values: given, ...names } = readRows(network, table, source);
  noteOddSteps(names.columns, source);
  const { ids } = network;
  const steps = names.columns.length;
  const values = new Float32Array(ids.length * steps);
  const isListed = new Uint8Array(ids.length);
  reaches.forEach((reach, row) => {
    isListed[reach] = 1;
    for (let step = 0; step < steps; step++) {
      const value = given[row * steps + step];
      values[reach * steps + step] = value / volumeInterval;
      if (!Number.isNaN(value)) continue;
      source.refuse(
        `reach ${showId(ids[reach])} has a gap in the column ${showId(names.columns[step])}. Write 0 for no inflow.`,
      );
    }
  });
  const absent = Int32Array.from(ids.keys()).filter((reach) => !isListed[reach]);
  if (absent.length > 0)
    source.notice(
      `these reaches have no row, so no inflow of their own: ${listed(Array.from(absent, (reach) => ids[reach]))}.`,
    );
  const tableOrder = new Int32Array(ids.length);
  tableOrder.set(reaches);
  tableOrder.set(absent, reaches.length);
  return { ...names, tableOrder, values };
}
