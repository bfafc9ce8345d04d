import { tableLimits } from '../limits.js';
import { plural, type Source } from '../source.js';
import { type DateSpelling, dateSpellingOf } from './dates.js';
import type { Draft } from './draft.js';
import { type Cell, type Grid, isEmpty, type Row } from './grid.js';
import { isMissingText, numeralSpellings, type Spelling, spellingOf } from './spelling.js';

export type AnySpelling = Spelling | DateSpelling;

/** How often a spelling occurs in a column, and its first instance. */
export interface Tally {
  count: number;
  readonly position: number;
  readonly text: string;
}

/** How many distinct texts of a column are remembered, so that a label is not examined each time it recurs. */
const mostRemembered = 256;

/** How the values of one column are spelled. */
export class ColumnSurvey {
  readonly tallies = new Map<AnySpelling, Tally>();
  /** Whether a date came with a time of day. */
  hasTime = false;
  /** Whether every value is two capital letters. Among such codes, NA is Namibia or North America. */
  onlyCodes: boolean | undefined;
  private readonly remembered = new Map<string, Tally>();
  private isDated = false;

  /** Counts a cell, and gives the tally that it went to. */
  add(cell: Cell, position: number): Tally | undefined {
    if (isEmpty(cell)) return undefined;
    // Dates seldom recur.
    const mayRecur = typeof cell === 'string' && !this.isDated;
    let tally = mayRecur ? this.remembered.get(cell) : undefined;
    if (!tally) {
      tally = this.examine(cell, position);
      if (mayRecur && this.remembered.size < mostRemembered) this.remembered.set(cell, tally);
    }
    tally.count++;
    return tally;
  }

  /** The tallies of those `spellings` that occur, merged into one. */
  combine(spellings: readonly AnySpelling[]): Tally | undefined {
    const tallies = spellings.flatMap((spelling) => this.tallies.get(spelling) ?? []);
    if (tallies.length === 0) return undefined;
    const first = tallies.reduce((a, b) => (b.position < a.position ? b : a));
    return { ...first, count: tallies.reduce((sum, { count }) => sum + count, 0) };
  }

  get isEmpty(): boolean {
    return [...this.tallies.keys()].every((spelling) => spelling === 'missing');
  }

  private examine(cell: string | number, position: number): Tally {
    const spelling = this.spellingOf(cell);
    if (this.onlyCodes !== false && !isMissingText(String(cell)))
      this.onlyCodes = /^[A-Z]{2}$/.test(String(cell));
    let tally = this.tallies.get(spelling);
    if (!tally) {
      tally = { count: 0, position, text: String(cell) };
      this.tallies.set(spelling, tally);
    }
    return tally;
  }

  /** No text is both a number and a date, so whichever is likelier is tried first. */
  private spellingOf(cell: string | number): AnySpelling {
    if (typeof cell === 'number') return spellingOf(cell);
    const spelling = this.isDated ? 'word' : spellingOf(cell);
    const date = spelling === 'word' ? dateSpellingOf(cell) : undefined;
    if (!date) return this.isDated ? spellingOf(cell) : spelling;
    this.isDated = true;
    this.hasTime ||= cell.includes(':');
    return date;
  }
}

export interface Survey {
  readonly rowCount: number;
  readonly columns: readonly ColumnSurvey[];
}

/** How many cells a walk handles before it pauses, by yielding nothing, to let an asynchronous caller breathe. */
export const cellsPerPause = 1 << 18;

/** The surveys of a grid's columns. Numerals are counted apart, in one flat array, which is much quicker. */
class Surveys {
  readonly columns: ColumnSurvey[] = [];
  /** By column, then by index in `numeralSpellings`. The first of each kind is also examined, and has a tally. */
  private counts = new Float64Array(0);
  private readonly tallies = new Map<number, Tally | undefined>();

  add({ cells, position, numerals }: Row): void {
    const { columns } = this;
    if (numerals === undefined) {
      for (let index = 0; index < cells.length; index++) columns[index].add(cells[index], position);
      return;
    }
    const { spellings } = numerals;
    const kinds = numeralSpellings.length;
    if (this.counts.length === 0) this.counts = new Float64Array(kinds * spellings.length);
    const { counts } = this;
    for (let index = 0, width = cells.length; index < width; index++) {
      const slot = kinds * index + spellings[index];
      if (spellings[index] === 0) columns[index].add(cells[index], position);
      else if (counts[slot]++ === 0)
        this.tallies.set(slot, columns[index].add(numerals.text(index), position));
    }
  }

  finish(): ColumnSurvey[] {
    for (const [slot, tally] of this.tallies) if (tally) tally.count += this.counts[slot] - 1;
    return this.columns;
  }
}

/** Walks the grid once, keeping no values, to learn its size and how each column is spelled. */
export function* survey(
  grid: Grid,
  mostCells: number,
  source: Source,
  draft?: Draft,
): Generator<undefined, Survey> {
  const surveys = new Surveys();
  const { columns } = surveys;
  let rowCount = 0;
  let emptyRows = 0;
  let sincePause = 0;
  for (const row of grid.rows()) {
    const width = Math.max(row.cells.length, grid.names.length);
    if (width > tableLimits.columns) {
      throw source.error(
        `it has more than the limit of ${tableLimits.columns} columns. Keep only those you need.`,
      );
    }
    if (++rowCount * width > mostCells) {
      throw source.error(`it has more than the limit of ${mostCells} cells. Use fewer rows or columns.`);
    }
    emptyRows += row.emptyAbove ?? 0;
    while (columns.length < width) columns.push(new ColumnSurvey());
    surveys.add(row);
    draft?.add(row);
    sincePause += width;
    if (sincePause < cellsPerPause) continue;
    sincePause = 0;
    yield;
  }
  if (emptyRows > 0) source.notice(`skipped ${plural(emptyRows, 'empty row')}.`);
  return { rowCount, columns: surveys.finish() };
}
