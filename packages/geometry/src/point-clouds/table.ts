// Clouds as a table with a row for each, which is what `fit` takes and `sample` gives.
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { type Column, type NumberColumn, type Table, tableLimits } from '@thalweg/data';
import { requirePoints } from './mesh.js';

/** The options of {@link tableFromClouds}. */
export interface CloudTableOptions {
  /** The class of each cloud, for the column `label`. */
  labels?: readonly (string | null)[];
}

const nameAt = (i: number): string => `point_${Math.floor(i / 3)}_${'xyz'[i % 3]}`;

/** Refuses more clouds of this many points than a table holds. */
export function requireRoom(caller: string, count: number, points: number): void {
  const most = Math.floor((tableLimits.columns - 1) / 3);
  if (points > most)
    throw new ThalwegError(
      `${caller}: a table holds clouds of at most ${most} points, got ${points}. Draw fewer.`,
    );
  const rows = Math.floor(tableLimits.cells / (3 * points + 1));
  if (count > rows)
    throw new ThalwegError(
      `${caller}: a table holds at most ${rows} clouds of ${points} points, got ${count}. Use a part of them.`,
    );
}

/** A row for each cloud, in the columns `point_0_x`, `point_0_y` and so on. Shorter clouds end in gaps. */
export function tableFromClouds(
  clouds: readonly ArrayLike<number>[],
  options: CloudTableOptions = {},
): Table {
  const caller = 'tableFromClouds';
  const { labels, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  if (!Array.isArray(clouds) || clouds.length === 0)
    throw new ThalwegError(`${caller}: clouds must be a list of one cloud or more.`);
  const isLabel = (label: unknown): boolean => label === null || typeof label === 'string';
  if (
    labels !== undefined &&
    !(Array.isArray(labels) && labels.length === clouds.length && labels.every(isLabel))
  )
    throw new ThalwegError(
      `${caller}: labels must be a name or null for each of the ${clouds.length} clouds.`,
    );
  for (const [i, cloud] of clouds.entries()) requirePoints(caller, `clouds[${i}]`, cloud);
  const length = clouds.reduce((most, cloud) => Math.max(most, cloud.length), 0);
  requireRoom(caller, clouds.length, length / 3);
  const columns = Array.from({ length }, (_, i): Column => {
    const values = new Float64Array(clouds.length).map((_, row) => clouds[row][i] ?? Number.NaN);
    return { name: nameAt(i), type: 'number', values };
  });
  if (labels?.some((label) => label !== null))
    columns.push({ name: 'label', type: 'category', values: [...labels] });
  return { rowCount: clouds.length, columns };
}

/** Those that are named as points, or else those of an array of shape `[clouds, points, 3]`. */
function pointColumns({ columns }: Table): readonly Column[] {
  const byName = new Map(columns.map((column) => [column.name, column]));
  const named: Column[] = [];
  while (byName.has(nameAt(named.length))) named.push(byName.get(nameAt(named.length)) as Column);
  if (named.length > 0) {
    if (
      named.length % 3 === 0 &&
      named.length === columns.filter(({ name }) => /^point_\d+_[xyz]$/.test(name)).length
    )
      return named;
    throw new ThalwegError(`The table of clouds lacks the column ${nameAt(named.length)}.`);
  }
  const first = columns.findIndex((column) => 'arrayShape' in column);
  const shape = (columns[first] as NumberColumn | undefined)?.arrayShape;
  if (shape?.length === 2 && shape[1] === 3) return columns.slice(first, first + 3 * shape[0]);
  throw new ThalwegError(
    'The table holds no point clouds. Give a folder of PLY, OBJ, OFF or XYZ files, an array of shape ' +
      '[clouds, points, 3], or a row for each cloud in the columns point_0_x, point_0_y, point_0_z and so on.',
  );
}

/** The cloud of each row, without its gaps. */
export function cloudsFromTable(table: Table): Float64Array[] {
  if (!Array.isArray(table?.columns))
    throw new ThalwegError('cloudsFromTable: it needs a table, with a row for each cloud.');
  const columns = pointColumns(table).map((column) => {
    if (column.type === 'number') return column.values;
    // A column with no value at all has no type to speak of.
    if (column.values.every((value) => value === null))
      return new Float64Array(table.rowCount).fill(Number.NaN);
    throw new ThalwegError(`The column ${column.name} of the table of clouds must hold numbers.`);
  });
  return Array.from({ length: table.rowCount }, (_, row) => {
    const cloud = new Float64Array(columns.length);
    let length = 0;
    for (let i = 0; i < columns.length; i += 3) {
      const point = [columns[i][row], columns[i + 1][row], columns[i + 2][row]];
      if (point.every(Number.isNaN)) continue;
      if (!point.every(Number.isFinite))
        throw new ThalwegError(
          `Point ${i / 3} of the cloud in row ${row + 1} is (${point.join(', ')}). It must be finite, or all gaps.`,
        );
      cloud.set(point, length);
      length += 3;
    }
    if (length === 0) throw new ThalwegError(`The cloud in row ${row + 1} has no points. Drop that row.`);
    return cloud.subarray(0, length);
  });
}
