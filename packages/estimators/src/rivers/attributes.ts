// Catchment attributes span orders of magnitude, so the KAN reads each as its rank among the calibrated reaches.
import { ThalwegError } from '@thalweg/core';
import { findColumn, type Table, tableFromColumns } from '@thalweg/data';
import { type ReachRows, type ReadOptions, type RiverNetwork, reachRowsFromTable } from '@thalweg/rivers';

/** For each attribute, its values at evenly spaced ranks. */
export type Quantiles = readonly (readonly number[])[];

export const QUANTILE_COUNT = 17;
export const MOST_ATTRIBUTES = 256;

const isIdName = (name: string): boolean => /^(id|rivid|comid|c1)$/i.test(name.trim());
const isAttributeName = (name: string): boolean => !isIdName(name) && !/^downstream$/i.test(name.trim());

/** The columns that could say how reaches differ: numbers that vary. */
export function usableColumns({ columns }: Table, { name, onNotice }: Required<ReadOptions>): string[] {
  const candidates = columns.filter((column) => isAttributeName(column.name));
  const usable = candidates.filter(({ type, values }) => {
    const known = type === 'number' ? values.filter(Number.isFinite) : [];
    return known.some((value) => value !== known[0]);
  });
  const unused = candidates
    .filter((column) => !usable.includes(column))
    .map((column) => JSON.stringify(column.name));
  if (unused.length > 0)
    onNotice(`${name}: left out what is not a column of numbers that vary: ${unused.join(', ')}.`);
  return usable.map((column) => column.name);
}

/** `[reaches, columns]` in the network's order, with NaN for a gap. Every reach needs a row. */
export function attributeValues(
  network: RiverNetwork,
  table: Table,
  columns: readonly string[],
  options: Required<ReadOptions>,
): Float32Array {
  const refuse = (cause: string): never => {
    throw new ThalwegError(`${options.name}: ${cause}`);
  };
  if (columns.length === 0 || columns.length > MOST_ATTRIBUTES)
    refuse(
      `expected from 1 to ${MOST_ATTRIBUTES} attributes, which are columns of numbers that vary, got ${columns.length}.`,
    );
  const chosen = columns.map(
    (name) =>
      (isAttributeName(name) && findColumn(table, name)) ||
      refuse(`there is no attribute ${JSON.stringify(name)}. The calibration reads ${columns.join(', ')}.`),
  );
  const ids = table.columns.filter(({ name }) => isIdName(name));
  const idColumn = ids.length > 1 ? (findColumn(table, 'id') ?? ids[0]) : ids[0];
  if (!idColumn) refuse('expected a column "id" beside the attributes.');
  const rows: ReachRows = reachRowsFromTable(network, tableFromColumns([idColumn, ...chosen]), options);
  const width = columns.length;
  const text = chosen.find(({ name }) => !rows.columns.includes(name));
  if (text) refuse(`the attribute ${JSON.stringify(text.name)} must hold numbers, but it holds text.`);
  if (rows.reaches.length < network.ids.length) {
    const listed = new Set(rows.reaches);
    refuse(
      `reach ${JSON.stringify(network.ids.find((_, reach) => !listed.has(reach)))} has no row of attributes. Add one.`,
    );
  }
  const values = new Float32Array(rows.values.length);
  for (const [row, reach] of rows.reaches.entries())
    values.set(rows.values.subarray(row * width, (row + 1) * width), reach * width);
  const gaps = values.filter(Number.isNaN).length;
  if (gaps > 0)
    options.onNotice(`${options.name}: the attributes have ${gaps} gaps, which count as the median.`);
  return values;
}

export function quantilesOf(values: Float32Array, width: number): Quantiles {
  return Array.from({ length: width }, (_, column) => {
    const known = values.filter((value, i) => i % width === column && !Number.isNaN(value)).sort();
    const at = (j: number): number => known[Math.round((j * (known.length - 1)) / (QUANTILE_COUNT - 1))] ?? 0;
    return Array.from({ length: QUANTILE_COUNT }, (_, j) => at(j));
  });
}

/** From −1 to 1, linear between quantiles and level beyond them. A tie takes its middle rank, and a gap the median. */
export function ranksOf(values: Float32Array, quantiles: Quantiles): Float32Array {
  return values.map((value, i) => {
    if (Number.isNaN(value)) return 0;
    const marks = quantiles[i % quantiles.length];
    const held = Math.min(Math.max(value, marks[0]), marks[QUANTILE_COUNT - 1]);
    const [low, high] = [
      marks.findLastIndex((mark) => mark <= held),
      marks.findIndex((mark) => mark >= held),
    ];
    const place = low >= high ? (low + high) / 2 : low + (held - marks[low]) / (marks[high] - marks[low]);
    return (2 * place) / (QUANTILE_COUNT - 1) - 1;
  });
}
