import type { Column } from '../table.js';
import type { ColumnType } from './column-types.js';
import { readDate } from './dates.js';
import { type Cell, isEmpty, type Row } from './grid.js';
import { isMissingText, numeralSpellings, readNumber } from './spelling.js';

/** Fills one column of a known type and length. */
export interface ColumnBuilder {
  readonly column: Column;
  /** Where numerals go that need no more reading. */
  readonly numbers: Float64Array;
  /** A bit for each of `numeralSpellings` that is such a numeral. */
  readonly takes: number;
  /** What the column holds for a cell. */
  read(cell: Cell): number | string | null;
}

const noNumbers = new Float64Array(0);

function numberBuilder(
  name: string,
  { decimal }: ColumnType & { type: 'number' },
  values: Float64Array,
): ColumnBuilder {
  const own = decimal === '.' ? (['point', 'pointOrGroup'] as const) : (['comma', 'commaOrGroup'] as const);
  return {
    column: { name, type: 'number', values },
    numbers: values,
    takes: (['plain', ...own] as const).reduce(
      (bits, spelling) => bits | (1 << numeralSpellings.indexOf(spelling)),
      0,
    ),
    read: (cell) => readNumber(cell, decimal),
  };
}

function dateBuilder(
  name: string,
  { order, hasTime }: ColumnType & { type: 'date' },
  values: Float64Array,
): ColumnBuilder {
  return {
    column: { name, type: 'date', values, ...(hasTime && { hasTime }) },
    numbers: noNumbers,
    takes: 0,
    read: (cell) => (typeof cell === 'string' ? readDate(cell, order) : Number.NaN),
  };
}

/** How many distinct values of a column share their strings. Past that it is free text, and sharing saves nothing. */
const mostSharedLabels = 1 << 16;

function categoryBuilder(
  name: string,
  { stray, keepsNa }: ColumnType & { type: 'category' },
  length: number,
): ColumnBuilder {
  const labels = new Map<string, string | null>();
  const values = new Array<string | null>(length).fill(null);

  function labelFor(text: string): string | null {
    let label = labels.get(text);
    if (label === undefined) {
      label = isMissingText(text) && !(keepsNa && text === 'NA') ? null : text.normalize();
      if (labels.size < mostSharedLabels) labels.set(text, label);
    }
    return label;
  }

  return {
    column: { name, type: 'category', ...(stray && { stray }), values },
    numbers: noNumbers,
    takes: 0,
    read: (cell) => (isEmpty(cell) ? null : labelFor(String(cell))),
  };
}

/** `allocate` gives the array for a column of numbers or dates. */
export function columnBuilder(
  name: string,
  type: ColumnType,
  length: number,
  allocate = (): Float64Array => new Float64Array(length),
): ColumnBuilder {
  if (type.type === 'number') return numberBuilder(name, type, allocate());
  return type.type === 'date' ? dateBuilder(name, type, allocate()) : categoryBuilder(name, type, length);
}

/** `value` must come from the builder's own `read`. */
export function setCell({ column }: ColumnBuilder, row: number, value: number | string | null): void {
  (column.values as unknown as unknown[])[row] = value;
}

export function setRow(
  builders: readonly (ColumnBuilder | undefined)[],
  row: number,
  { cells, numerals }: Row,
): void {
  for (let index = 0; index < builders.length; index++) {
    const builder = builders[index];
    if (!builder) continue;
    const spelling = index < cells.length && numerals?.spellings[index];
    if (spelling && builder.takes & (1 << spelling)) builder.numbers[row] = numerals.values[index];
    else setCell(builder, row, builder.read(spelling ? numerals.text(index) : cells[index]));
  }
}
