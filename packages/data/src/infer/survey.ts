import { tableLimits } from '../limits.js';
import { plural, type Source } from '../source.js';
import { type DateSpelling, dateSpellingOf } from './dates.js';
import type { Grid } from './grid.js';
import { type Spelling, spellingOf } from './spelling.js';

/** How often a spelling occurs in a column, and its first instance. */
export interface Tally {
  count: number;
  readonly position: number;
  readonly text: string;
}

export type ColumnSurvey = Map<Spelling | DateSpelling | 'time', Tally>;

export interface Survey {
  readonly rowCount: number;
  readonly columns: readonly ColumnSurvey[];
}

function checkSize(rowCount: number, columnCount: number, source: Source): void {
  if (columnCount > tableLimits.columns) {
    throw source.error(
      `it has more than the limit of ${tableLimits.columns} columns. Keep only those you need.`,
    );
  }
  if (rowCount * columnCount > tableLimits.cells) {
    throw source.error(
      `it has more than the limit of ${tableLimits.cells} cells. Use fewer rows or columns.`,
    );
  }
}

/** Walks the grid once, keeping no values, to learn its size and how each column is spelled. */
export function survey(grid: Grid, source: Source): Survey {
  const columns: ColumnSurvey[] = [];
  let rowCount = 0;
  let emptyRows = 0;
  for (const { cells, position, emptyAbove = 0 } of grid.rows()) {
    const width = Math.max(cells.length, grid.names.length);
    checkSize(++rowCount, width, source);
    emptyRows += emptyAbove;
    while (columns.length < width) columns.push(new Map());
    for (let index = 0; index < cells.length; index++) {
      const spelling = spellingOf(cells[index]);
      if (spelling === 'missing') continue;
      const text = String(cells[index]);
      const date = spelling === 'word' ? dateSpellingOf(text) : undefined;
      if (date && text.includes(':')) columns[index].set('time', { count: 1, position, text });
      const tally = columns[index].get(date ?? spelling);
      if (tally) tally.count++;
      else columns[index].set(date ?? spelling, { count: 1, position, text });
    }
  }
  if (emptyRows > 0) source.notice(`skipped ${plural(emptyRows, 'empty row')}.`);
  return { rowCount, columns };
}

/** The tallies of those `spellings` that occur in `column`, merged into one. */
export function combine(
  column: ColumnSurvey,
  spellings: readonly (Spelling | DateSpelling)[],
): Tally | undefined {
  const tallies = spellings.flatMap((spelling) => column.get(spelling) ?? []);
  if (tallies.length === 0) return undefined;
  const first = tallies.reduce((a, b) => (b.position < a.position ? b : a));
  return { ...first, count: tallies.reduce((sum, { count }) => sum + count, 0) };
}
