import { type Grid, trim } from '../infer/grid.js';
import { survivesAsNumber } from '../infer/spelling.js';
import type { Source } from '../source.js';
import { textOf } from './bytes.js';
import { checkShape } from './limits.js';

/** A value of a typed format in the form that a text file would give it, so that columns are typed alike. */
export type Scalar = string | number | null;

export const dayMilliseconds = 86_400_000;

/** A number, or its digits if a number would not keep them. */
export function integerCell(value: bigint): Scalar {
  const digits = String(value);
  return survivesAsNumber(digits) ? Number(value) : digits;
}

/** ISO 8601 in UTC, without the time at midnight. */
export function dateCell(milliseconds: number): Scalar {
  return new Date(milliseconds).toJSON()?.replace('T00:00:00.000Z', '') ?? null;
}

/** A list or a record is kept as its JSON text. */
export function cellOf(value: unknown): Scalar {
  if (typeof value === 'number') return value;
  if (value === null || value === undefined) return null;
  if (typeof value === 'bigint') return integerCell(value);
  if (typeof value !== 'object') return trim(String(value));
  if (value instanceof Date) return dateCell(value.getTime());
  if (value instanceof Uint8Array) return trim(textOf(value));
  return JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? integerCell(inner) : inner));
}

/** Neighbouring columns, whose values are looked up by position. */
export interface Block {
  /** Empty for columns with no name. */
  readonly names: readonly string[];
  /** Of a row, if it has several axes. */
  readonly shape?: readonly number[];
  cell(row: number, column: number): Scalar;
}

/** A grid of `blocks` side by side. */
export function blockGrid(blocks: readonly Block[], rowCount: number, source: Source): Grid {
  const names = blocks.flatMap((block) => block.names);
  checkShape(rowCount, names.length, source);
  if (names.length === 0) throw source.error('it has no columns.');
  const arrayShapes = new Map<number, readonly number[]>();
  let start = 0;
  for (const block of blocks) {
    if (block.shape) arrayShapes.set(start, block.shape);
    start += block.names.length;
  }
  return {
    unit: 'row',
    impliesPoint: true,
    names,
    arrayShapes,
    *rows() {
      for (let row = 0; row < rowCount; row++) {
        const cells: Scalar[] = [];
        for (const block of blocks) {
          for (let column = 0; column < block.names.length; column++) cells.push(block.cell(row, column));
        }
        yield { cells, position: row + 1 };
      }
    },
  };
}
