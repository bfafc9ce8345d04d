import { plural, quote, type Source } from '../source.js';
import { dateSpellingOf } from './dates.js';
import { type Cell, countFilled, extent, isEmpty, type Row } from './grid.js';
import { spellingOf } from './spelling.js';

/** How many rows are looked at to tell the layout. */
export const sampleSize = 200;

export interface Layout {
  /** The index in the sample of the table's first row. Those before it are titles. */
  readonly start: number;
  /** Whether that row holds the names. */
  readonly hasHeader: boolean;
  /** The index of the first row of values, past the names and any units. */
  readonly firstData: number;
}

function isWord(cell: Cell): boolean {
  return spellingOf(cell) === 'word';
}

export function isNumeric(cell: Cell): boolean {
  const spelling = spellingOf(cell);
  return spelling !== 'word' && spelling !== 'missing';
}

function isDate(cell: Cell): boolean {
  return typeof cell === 'string' && dateSpellingOf(cell) !== undefined;
}

export function isComment({ cells }: Row): boolean {
  return String(cells[0]).startsWith('#');
}

/** The most frequent number of cells in a row, and how many rows have it. The earliest wins a tie. */
export function usualWidth(rows: readonly Row[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  let usual = { width: 0, count: 0 };
  for (const [width, count] of counts) if (count > usual.count) usual = { width, count };
  return usual;
}

/** The columns that hold mostly numbers. */
function numericColumns(rows: readonly Row[], width: number): number[] {
  return Array.from({ length: width }, (_, index) => index).filter((index) => {
    const cells = rows.map((row) => row.cells[index]);
    return cells.filter(isNumeric).length > cells.filter(isWord).length;
  });
}

/** Numbers that serve as names: years in order, or the 0, 1, 2 that pandas writes, above values unlike them. */
function namesByNumber([first, ...rest]: readonly Row[], numeric: readonly number[]): boolean {
  const valuesOf = ({ cells }: Row): number[] =>
    numeric.filter((index) => !isEmpty(first.cells[index])).map((index) => Number(cells[index]));
  const isYear = (value: number): boolean => Number.isInteger(value) && value >= 1800 && value <= 2200;
  const names = valuesOf(first);
  const below = rest.flatMap(valuesOf);
  if (names.length < 2 || rest.length === 0) return false;
  if (names.every((name, index) => name === index)) return below.some((value) => value % 1 > 0);
  const areYears = names.every((name, index) => isYear(name) && (index === 0 || name > names[index - 1]));
  return areYears && below.filter(isYear).length < below.length / 2;
}

/** Of the rows that could name the columns, the one with the most distinct words. A tie goes to the top of the last block. */
function bestHeader(candidates: readonly Row[]): Row | undefined {
  let best: { row: Row; words: number } | undefined;
  for (const row of candidates) {
    const words = new Set(row.cells.filter(isWord)).size;
    const opensBlock = Boolean(row.emptyAbove) && !row.cells.some(isNumeric);
    if (!best || words > best.words || (words === best.words && opensBlock)) best = { row, words };
  }
  return best?.row;
}

/** A line that can be dropped above a table with no header: a comment, a lone phrase, or a block set apart. */
function isTitle(row: Row, below: readonly Row[]): boolean {
  if (isComment(row)) return true;
  const { cells } = row;
  if (countFilled(cells) === 1) return cells.some(isWord);
  return cells.some(isWord) && below.some(({ emptyAbove }) => emptyAbove);
}

function guessLayout(sample: readonly Row[]): Omit<Layout, 'firstData'> {
  const { width } = usualWidth(sample);
  const regular = sample.filter(({ cells }) => cells.length === width);
  const filledWidth = Math.max(...regular.map(({ cells }) => extent(cells)));
  const spansTable = ({ cells }: Row): boolean =>
    cells.length >= filledWidth && countFilled(cells) >= Math.min(2, filledWidth - 1);

  // The later rows are past any titles.
  const numeric = numericColumns(regular.slice(Math.floor(regular.length / 2)), width);
  const labelsNumbers = ({ cells }: Row): boolean => numeric.some((index) => isWord(cells[index]));
  const firstData = sample.findIndex(
    (row) =>
      row.cells.length >= filledWidth &&
      !labelsNumbers(row) &&
      numeric.some((at) => isNumeric(row.cells[at])),
  );
  if (firstData < 0) {
    const start = Math.max(0, sample.findIndex(spansTable));
    const startsDates = sample[start].cells.some(
      (cell, at) => isDate(cell) && isDate(sample[start + 1]?.cells[at]),
    );
    return { start, hasHeader: !startsDates };
  }

  const above = sample.slice(0, firstData);
  const header = bestHeader(above.filter((row) => spansTable(row) && labelsNumbers(row)));
  if (header) return { start: sample.indexOf(header), hasHeader: true };

  const kept = above.findIndex((row, index) => !isTitle(row, sample.slice(index + 1, firstData + 1)));
  if (kept >= 0) return { start: kept, hasHeader: labelsNumbers(sample[kept]) };
  return { start: firstData, hasHeader: namesByNumber(sample.slice(firstData), numeric) };
}

const dashes = /^[-–—]+$/;
const surelyUnit = /^(?:[([].*[)\]]|[\p{Sc}%]|°[CF]?)$/u;

/** Whether the first of `rows` has units where the rest have numbers. One bare word could be a bad value, so is not enough. */
function startsWithUnits([first, ...rest]: readonly Row[], width: number): boolean {
  if (rest.length === 0 || first.cells.length !== width || first.cells.some(isNumeric)) return false;
  const isBlank = (cell: Cell): boolean => isEmpty(cell) || dashes.test(String(cell));
  const isUnit = (cell: Cell): boolean => isWord(cell) && !/^[<>≤≥]/.test(String(cell));
  const overNumbers = numericColumns(rest, width).map((index) => first.cells[index]);
  if (overNumbers.length === 0) return false;
  if (first.cells.every(isBlank)) return width > 1 && first.cells.some((cell) => !isEmpty(cell));
  const units = overNumbers.filter((cell) => !isBlank(cell));
  if (!units.every(isUnit)) return false;
  const isOnlyValue = width > 2 && units.length === 1 && countFilled(first.cells) === 1;
  return units.length > 1 || units.some((cell) => surelyUnit.test(String(cell))) || isOnlyValue;
}

function show({ cells }: Row): string {
  return quote(cells.filter((cell) => !isEmpty(cell)).join(', '));
}

/** Finds where the table starts among the first rows of a file, and whether it has a header, unless `header` says. */
export function findLayout(sample: readonly Row[], header: boolean | undefined, source: Source): Layout {
  const { start, hasHeader } = guessLayout(sample);
  const first = sample[start];
  if (start > 0) source.notice(`skipped ${plural(start, 'line')} above the table, from ${show(sample[0])}.`);
  if (header === undefined && !hasHeader) {
    source.notice(
      `line ${first.position} looks like data, so the columns are named c1, c2 and so on. ` +
        'If it holds their names, turn the header option on.',
    );
  } else if (header === undefined && first.cells.some(isNumeric)) {
    source.notice(
      `took line ${first.position}, ${show(first)}, for the column names. If it is data, turn the header option off.`,
    );
  }
  if (header === undefined && hasHeader && startsWithUnits(sample.slice(start + 1), first.cells.length)) {
    const units = sample[start + 1];
    source.notice(
      `skipped line ${units.position}, ${show(units)}, as units. If it is data, turn the header option on.`,
    );
    return { start, hasHeader, firstData: start + 2 };
  }
  return { start, hasHeader: header ?? hasHeader, firstData: (header ?? hasHeader) ? start + 1 : start };
}
