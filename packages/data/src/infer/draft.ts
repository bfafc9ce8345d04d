import type { Column } from '../table.js';
import { columnBuilder, setCell } from './column-builders.js';
import type { ColumnType } from './column-types.js';
import { isoInstant } from './dates.js';
import { type Cell, isEmpty, type Row } from './grid.js';

/** Past this many distinct texts, reading again is cheaper than holding them. */
const mostTexts = 1 << 21;
const mostShared = 1 << 16;
/** Marks a slot that holds an index in `texts`. Other marks are indices in `numeralSpellings`. */
const TEXT = 0;
const INSTANT = 7;

/** Rows are gathered in a tile of about this many cells, since writing to every column in turn defeats the cache. */
const tileCells = 4096;

const noNumerals = { spellings: new Uint8Array(0), values: new Float64Array(0) };

interface Tile {
  readonly slots: Float64Array;
  readonly marks: Uint8Array;
}

class ColumnDraft {
  readonly texts: Cell[] = [''];
  private readonly indices = new Map<Cell, number>();
  private readonly slots: Float64Array;
  private readonly isText: Uint8Array;
  /** A bit for each mark that occurs. */
  private seen = 0;

  constructor(rowCount: number) {
    this.slots = new Float64Array(rowCount);
    this.isText = new Uint8Array(rowCount);
  }

  /** Where `cell` is in `texts`, to which it is added if need be. */
  indexOf(cell: Cell): number {
    const known = isEmpty(cell) ? 0 : this.indices.get(cell);
    if (known === undefined && this.indices.size < mostShared) this.indices.set(cell, this.texts.length);
    return known ?? this.texts.push(cell) - 1;
  }

  /** Copies the rows `[from, to)` out of a tile, in which this is the `index`th of `width` columns. */
  take(tile: Tile, index: number, width: number, from: number, to: number): void {
    const { slots, isText } = this;
    const { slots: tileSlots, marks: tileMarks } = tile;
    let seen = 0;
    for (let row = from, at = index; row < to; row++, at += width) {
      slots[row] = tileSlots[at];
      seen |= 1 << tileMarks[at];
    }
    // A new array is all zeros, so the pages of a column without text are never touched.
    if (seen & (1 << TEXT)) {
      for (let row = from, at = index; row < to; row++, at += width)
        isText[row] = Number(tileMarks[at] === TEXT);
    }
    this.seen |= seen;
  }

  /** Nothing if a value was kept in a form that does not suit `type`, as a number is among words. */
  finish(name: string, type: ColumnType, rowCount: number): Column | undefined {
    const { slots, isText, texts, seen } = this;
    const builder = columnBuilder(name, type, rowCount, () =>
      rowCount < slots.length ? slots.slice(0, rowCount) : slots,
    );
    const suitable = (1 << TEXT) | builder.takes | (type.type === 'date' ? 1 << INSTANT : 0);
    if (seen & ~suitable) return undefined;
    if (!(seen & (1 << TEXT))) return builder.column;
    const known = texts.map(builder.read);
    for (let row = 0; row < rowCount; row++) if (isText[row]) setCell(builder, row, known[slots[row]]);
    return builder.column;
  }
}

/** Keeps the values of the first walk over a grid, in the arrays that will hold them, to spare the second. */
export class Draft {
  private columns: ColumnDraft[];
  private readonly mostRows: number;
  private readonly tile: Tile;
  private rowCount = 0;
  private rowsTaken = 0;

  constructor(mostRows: number, width: number) {
    const length = width * Math.ceil(tileCells / width);
    this.columns = Array.from({ length: width }, () => new ColumnDraft(mostRows));
    this.mostRows = mostRows;
    this.tile = { slots: new Float64Array(length), marks: new Uint8Array(length) };
  }

  add({ cells, numerals }: Row): void {
    const { columns } = this;
    const { slots, marks } = this.tile;
    const start = (this.rowCount++ - this.rowsTaken) * columns.length;
    const { spellings, values } = numerals ?? noNumerals;
    const numeralCount = Math.min(cells.length, spellings.length);
    for (let index = 0, width = columns.length; index < width; index++) {
      const spelling = index < numeralCount ? spellings[index] : 0;
      if (spelling > 0) {
        slots[start + index] = values[index];
        marks[start + index] = spelling;
      } else {
        this.addCell(columns[index], cells[index], start + index);
      }
    }
    if (start + columns.length === slots.length) this.emptyTile();
  }

  /** Nothing for a column that has to be read again. */
  finish(index: number, name: string, type: ColumnType): Column | undefined {
    if (this.rowsTaken < this.rowCount) this.emptyTile();
    return this.columns[index]?.finish(name, type, this.rowCount);
  }

  private addCell(column: ColumnDraft, cell: Cell, at: number): void {
    const instant = typeof cell === 'string' ? isoInstant(cell) : undefined;
    this.tile.slots[at] = instant ?? column.indexOf(cell);
    this.tile.marks[at] = instant === undefined ? TEXT : INSTANT;
  }

  private emptyTile(): void {
    const textCount = this.columns.reduce((sum, { texts }) => sum + texts.length, 0);
    if (textCount > mostTexts || this.rowCount > this.mostRows) this.columns = [];
    for (const [index, column] of this.columns.entries()) {
      column.take(this.tile, index, this.columns.length, this.rowsTaken, this.rowCount);
    }
    this.rowsTaken = this.rowCount;
  }
}
