import { ThalwegError } from '@thalweg/core';
import type { Row } from '../infer/grid.js';
import { isComment, isNumeric, sampleSize, usualWidth } from '../infer/header.js';
import type { DecimalMark } from '../infer/spelling.js';
import type { Source } from '../source.js';
import type { Text } from '../text/blocks.js';
import { scanCsv } from './scan.js';

/** The comma is last, because it is the likeliest to turn up inside values. */
const candidates = ['\t', ';', '|', ','];

interface Trial {
  readonly delimiter: string;
  readonly rows: readonly Row[];
  /** The share of rows that split into the usual number of cells, or 0 if they usually do not split. */
  readonly agreement: number;
  /** How many quotes are left in the cells. The right delimiter lets them enclose values, which takes them off. */
  readonly quotes: number;
  /** The share of cells that are numbers. */
  readonly numeric: number;
}

function tryDelimiter(text: Text, delimiter: string, source: Source): Trial {
  const sample: Row[] = [];
  let faults = 0;
  try {
    for (const row of scanCsv(text, delimiter, source)) if (sample.push(row) === sampleSize) break;
  } catch (error) {
    // A fault counts as a row that disagrees. If this delimiter wins, reading meets the fault again and reports it.
    if (!(error instanceof ThalwegError)) throw error;
    faults++;
  }
  // A comment has spaces, whatever the delimiter is.
  const rows = delimiter === ' ' ? withoutComments(sample) : sample;
  const split = rows.filter(({ cells }) => cells.length > 1);
  const splitsTable = split.length > 0 && (split.length >= rows.length / 2 || split[0] === rows[0]);
  const cells = rows.flatMap((row) => row.cells.slice(0, sampleSize));
  return {
    delimiter,
    rows,
    agreement: splitsTable ? usualWidth(split).count / (rows.length + faults) : 0,
    quotes: cells.join('').split('"').length - 1,
    numeric: cells.filter(isNumeric).length / Math.max(1, cells.length),
  };
}

function withoutComments(rows: readonly Row[]): readonly Row[] {
  return rows.slice(
    Math.max(
      0,
      rows.findIndex((row) => !isComment(row)),
    ),
  );
}

/** Whether the lines are one number each, such as `1,5` or `1 234`, which `best` would cut in two. */
function isOneNumberPerLine(best: Trial, unsplit: Trial, decimal: DecimalMark | undefined): boolean {
  const [, ...body] = withoutComments(unsplit.rows);
  if (body.some(({ cells }) => cells.length > 1)) return false;
  if (body.filter(({ cells }) => isNumeric(cells[0])).length <= body.length / 2) return false;
  // A line that splits but is no number, such as `x,y` under a title or `3.6,79`, shows that there are columns.
  const splitLines = new Set(best.rows.filter(({ cells }) => cells.length > 1).map((row) => row.position));
  if (body.some(({ cells, position }) => splitLines.has(position) && !isNumeric(cells[0]))) return false;
  const [{ cells }] = withoutComments(best.rows);
  return cells.length === 1 || (decimal === ',' && cells.every(isNumeric));
}

/** The delimiter that splits the first rows most evenly and, among equals, leaves the fewest quotes and the most numbers. */
export function guessDelimiter(text: Text, decimal: DecimalMark | undefined, source: Source): string {
  const trials = candidates.map((delimiter) => tryDelimiter(text, delimiter, source));
  let [best] = trials.toSorted(
    (a, b) => b.agreement - a.agreement || a.quotes - b.quotes || b.numeric - a.numeric,
  );
  if (best.agreement === 0) {
    best = tryDelimiter(text, ' ', source);
    const hasNumbers = best.rows.some(({ cells }) => cells.filter(isNumeric).length > 1);
    if (best.agreement < 0.75 || !hasNumbers) return ',';
  }
  const bySemicolon = trials[candidates.indexOf(';')];
  return isOneNumberPerLine(best, bySemicolon, decimal) ? ';' : best.delimiter;
}
