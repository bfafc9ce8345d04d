/** Text whose meaning is still to be inferred, a value known to be a number, or nothing. */
export type Cell = string | number | null | undefined;

/** The cells of a row that were read as numbers where they stood, with no string made. Good until the next row. */
export interface Numerals {
  /** By column, an index in `numeralSpellings`. Where it is not 0, the row's cell is only a placeholder. */
  readonly spellings: Uint8Array;
  /** With whatever mark a numeral has taken for the decimal mark. */
  readonly values: Float64Array;
  text(column: number): string;
}

export interface Row {
  readonly cells: readonly Cell[];
  /** Its line or row number, counted from 1. */
  readonly position: number;
  /** How many empty rows were skipped just above it. */
  readonly emptyAbove?: number;
  readonly numerals?: Numerals;
}

/** What a reader of any format hands over to be typed: rows of cells that can be walked more than once. */
export interface Grid {
  /** What the rows' positions count. */
  readonly unit: 'line' | 'row';
  /** Whether the format implies that the dot in `1.234` is a decimal point. */
  readonly impliesPoint: boolean;
  /** The names as written, empty where there is none. Complete once the rows have been walked. */
  readonly names: readonly string[];
  /** By the index of its first column, the shape of each array's rows, where they have several axes. */
  readonly arrayShapes?: ReadonlyMap<number, readonly number[]>;
  rows(): Iterable<Row>;
  /** A size that the rows will not exceed, if one can be told much more quickly than they can be walked. */
  bounds?(): { readonly rows: number; readonly columns: number } | undefined;
}

const padding = /[\s\0\u200b]/;

function isPadding(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return (code <= 0x20 || code >= 0x7f) && padding.test(text[at]);
}

/** `text` without the spaces, zero-width characters and NULs around it. */
export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isPadding(text, start)) start++;
  while (end > start && isPadding(text, end - 1)) end--;
  return text.slice(start, end);
}

export function isEmpty(cell: Cell): cell is '' | null | undefined {
  return cell === '' || cell === null || cell === undefined;
}

/** How many of `cells` hold something. */
export function countFilled(cells: readonly Cell[]): number {
  return cells.filter((cell) => !isEmpty(cell)).length;
}

/** How many cells there are up to the last that holds something. */
export function extent(cells: readonly Cell[]): number {
  return cells.findLastIndex((cell) => !isEmpty(cell)) + 1;
}
