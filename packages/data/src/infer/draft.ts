import type { Column } from '../table.js';
import { columnBuilder } from './column-builders.js';
import type { ColumnType } from './column-types.js';
import { isoInstant } from './dates.js';
import { type Cell, isEmpty, type Row } from './grid.js';

/** Past this many distinct texts, reading again is cheaper than holding them. */
const mostTexts = 1 << 21;
const mostShared = 1 << 16;
/** Marks a slot that holds an index in `texts`. Other marks are indices in `numeralSpellings`. */
const TEXT = 0;
const INSTANT = 7;

class ColumnDraft {
  readonly slots: Float64Array;
  readonly marks: Uint8Array;
  /** A bit for each mark that occurs. */
  seen = 0;
  readonly texts: Cell[] = [''];
  private readonly indices = new Map<Cell, number>();

  constructor(rowCount: number) {
    this.slots = new Float64Array(rowCount);
    this.marks = new Uint8Array(rowCount);
  }

  /** Says whether the cell took a new place in `texts`. */
  addCell(row: number, cell: Cell): boolean {
    const instant = typeof cell === 'string' && cell[4] === '-' ? isoInstant(cell) : undefined;
    const mark = instant === undefined ? TEXT : INSTANT;
    const known = instant ?? (isEmpty(cell) ? 0 : this.indices.get(cell));
    this.seen |= 1 << mark;
    this.marks[row] = mark;
    this.slots[row] = known ?? this.texts.push(cell) - 1;
    if (known === undefined && this.indices.size < mostShared) this.indices.set(cell, this.texts.length - 1);
    return known === undefined;
  }

  /** Nothing if a value was kept in a form that does not suit `type`, as a number is among words. */
  finish(name: string, type: ColumnType, rowCount: number): Column | undefined {
    const { slots, marks, texts, seen } = this;
    const builder = columnBuilder(name, type, () =>
      rowCount < slots.length ? slots.slice(0, rowCount) : slots,
    );
    const suitable = (1 << TEXT) | builder.takes | (type.type === 'date' ? 1 << INSTANT : 0);
    if (seen & ~suitable) return undefined;
    if (seen & (1 << TEXT)) {
      for (let row = 0; row < rowCount; row++) if (marks[row] === TEXT) builder.set(row, texts[slots[row]]);
    }
    return builder.column;
  }
}

/** Keeps the values of the first walk over a grid, in the arrays that will hold them, to spare the second. */
export class Draft {
  private columns: ColumnDraft[];
  private rowCount = 0;
  private textCount = 0;

  constructor(mostRows: number, width: number) {
    this.columns = Array.from({ length: width }, () => new ColumnDraft(mostRows));
  }

  add({ cells, numerals }: Row): void {
    const { columns } = this;
    const row = this.rowCount++;
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index];
      const spelling = index < cells.length && numerals?.spellings[index];
      if (spelling) {
        column.slots[row] = numerals.values[index];
        column.marks[row] = spelling;
        column.seen |= 1 << spelling;
      } else if (column.addCell(row, cells[index])) {
        this.textCount++;
      }
    }
    if (this.textCount > mostTexts || row >= columns[0]?.slots.length) this.columns = [];
  }

  /** Nothing for a column that has to be read again. */
  finish(index: number, name: string, type: ColumnType): Column | undefined {
    return this.columns[index]?.finish(name, type, this.rowCount);
  }
}
