import { plural, type Source } from '../source.js';
import type { TextSize } from '../text/blocks.js';
import { extent, type Grid, type Row } from './grid.js';
import { findLayout, sampleSize } from './header.js';
import { withoutTotals } from './totals.js';

export interface PositionalRows {
  /** The numbers in the first `numeralColumns` columns may come as numerals. */
  rows(numeralColumns?: number): Iterable<Row>;
  /** How many lines and characters the rows are written in. */
  measure?(): TextSize;
  readonly impliesPoint: boolean;
  /** The way out when a row has the wrong number of cells. */
  readonly raggedAdvice: string;
}

/** The first rows, from which a layout is told. */
function sampleOf(rows: Iterable<Row>): Row[] {
  const sample: Row[] = [];
  for (const row of rows) if (sample.push(row) === sampleSize) break;
  return sample;
}

/** NumPy writes its header as a comment, `# x y`, where the mark stands over no column. */
function withoutCommentMark(header: Row, below: Row | undefined): Row {
  const [mark, ...cells] = header.cells;
  return mark === '#' && cells.length === below?.cells.length ? { ...header, cells } : header;
}

/** A grid over rows whose cells belong to columns by position, under any titles and header. */
export function positionalGrid(input: PositionalRows, header: boolean | undefined, source: Source): Grid {
  const sample = sampleOf(input.rows());
  if (sample.length === 0) throw source.error('it has no rows.');
  const { start, hasHeader, firstData } = findLayout(sample, header, source);
  const first = hasHeader ? withoutCommentMark(sample[start], sample[firstData]) : sample[start];
  const [fewest, most] = [extent(first.cells), first.cells.length];

  function fit(row: Row): Row {
    const { cells, position } = row;
    if (cells.length >= fewest && cells.length <= most) return row;
    if (cells.length > most && extent(cells) <= most) return { ...row, cells: cells.slice(0, most) };
    throw source.error(
      `found ${plural(cells.length, 'value')}, where line ${first.position} has ${most}. ${input.raggedAdvice}`,
      `line ${position}`,
    );
  }

  function* body(): Iterable<Row> {
    let toSkip = firstData;
    for (const row of input.rows(most)) if (toSkip-- <= 0) yield fit(row);
  }

  let hasNotedTotals = false;
  function noteTotals({ position }: Row): void {
    if (!hasNotedTotals)
      source.notice(`skipped line ${position} as totals. If it is data, turn the header option on.`);
    hasNotedTotals = true;
  }

  return {
    unit: 'line',
    impliesPoint: input.impliesPoint,
    names: hasHeader ? first.cells.map((cell) => String(cell ?? '')) : [],
    bounds() {
      const { lines = 0, characters = 0 } = input.measure?.() ?? {};
      const rows = lines - (sample[firstData]?.position ?? Infinity) + 1;
      // Every cell takes a character, so more cells than that means that most lines are not rows.
      return rows > 0 && rows * most <= characters ? { rows, columns: most } : undefined;
    },
    rows: () => (header || !hasHeader ? body() : withoutTotals(body(), noteTotals)),
  };
}
