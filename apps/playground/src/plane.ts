// The plane that a map shows, as plain data that passes between the page and its worker.
import type { Column, Table } from '@thalweg/data';
import type { Range } from '@thalweg/plot';

export interface Box {
  readonly x: Range;
  readonly y: Range;
}

export interface Points {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

export const ASPECT = 4 / 3;

/** Energies are measured at the centres of these cells, row by row from the top. */
export const GRID = { columns: 96, rows: 72 } as const;

/** Models take a column of up to this many whole numbers for categories, over which there is no landscape. */
const FEW_VALUES = 5;
const MARGIN = 0.14;

export const along = ([low, high]: Range, share: number): number => low + share * (high - low);
export const shareOf = ([low, high]: Range, value: number): number => (value - low) / (high - low);

export function gridPoints(box: Box): Record<keyof Points, Float64Array> {
  const { columns, rows } = GRID;
  const cells = new Float64Array(columns * rows);
  return {
    x: cells.map((_, at) => along(box.x, ((at % columns) + 0.5) / columns)),
    y: cells.map((_, at) => along(box.y, 1 - (Math.floor(at / columns) + 0.5) / rows)),
  };
}

export function isContinuous(column: Column): boolean {
  if (column.type !== 'number') return false;
  const seen = new Set<number>();
  return column.values.some((value) => Number.isFinite(value) && seen.add(value).size > FEW_VALUES);
}

/** Up to `most` rows of two columns of numbers, evenly spread over the table. */
export function pointsOf(table: Table, names: readonly string[], most = table.rowCount): Points {
  const length = Math.min(most, table.rowCount);
  const [x, y] = names.map((name) => {
    const values = table.columns.find((column) => column.name === name)?.values as Float64Array;
    return Float64Array.from({ length }, (_, i) => values[Math.floor((i * table.rowCount) / length)]);
  });
  return { x, y };
}

export function tableOf({ x, y }: Points, names: readonly string[]): Table {
  const columns = [x, y].map(
    (values, j): Column => ({ name: names[j], type: 'number', values: Float64Array.from(values) }),
  );
  return { rowCount: x.length, columns };
}

/** All but the outermost values, which would squeeze the rest into a corner, with a margin. */
function rangeOf(values: ArrayLike<number>): Range {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  const outer = Math.floor(sorted.length / 400);
  const [low = 0, high = 0] = [sorted[outer], sorted[sorted.length - 1 - outer]];
  const margin = MARGIN * (high - low) || 1;
  return [low - margin, high + margin];
}

export function boxAround({ x, y }: Points): Box {
  return { x: rangeOf(x), y: rangeOf(y) };
}

/** The box, widened so that a unit is as long on one axis as on the other. */
export function toScale({ x, y }: Box): Box {
  const height = Math.max(y[1] - y[0], (x[1] - x[0]) / ASPECT);
  const about = (range: Range, length: number): Range => [
    along(range, 0.5) - length / 2,
    along(range, 0.5) + length / 2,
  ];
  return { x: about(x, height * ASPECT), y: about(y, height) };
}
