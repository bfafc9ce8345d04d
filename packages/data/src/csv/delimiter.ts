import { ThalwegError } from '@thalweg/core';
import type { Row } from '../infer/grid.js';
import { isNumeric, sampleSize, usualWidth } from '../infer/header.js';
import type { DecimalMark } from '../infer/spelling.js';
import type { Source } from '../source.js';
import { scanCsv } from './scan.js';

/** The comma is last, because it is the likeliest to turn up inside values. */
const candidates = ['\t', ';', '|', ','];

interface Trial {
  readonly delimiter: string;
  readonly rows: readonly Row[];
  /** The share of rows that split into the usual number of cells, or 0 if they usually do not split. */
  readonly agreement: number;
  /** The share of cells that are numbers. */
  readonly numeric: number;
}

function tryDelimiter(text: string, delimiter: string, source: Source): Trial {
  const rows: Row[] = [];
  try {
    for (const row of scanCsv(text, delimiter, source)) if (rows.push(row) === sampleSize) break;
  } catch (error) {
    // The rows so far are evidence enough. If this delimiter wins, reading meets the fault again and reports it.
    if (!(error instanceof ThalwegError)) throw error;
  }
  const split = rows.filter(({ cells }) => cells.length > 1);
  const splitsTable = split.length > 0 && (split.length >= rows.length / 2 || split[0] === rows[0]);
  const cells = rows.flatMap((row) => row.cells.slice(0, sampleSize));
  return {
    delimiter,
    rows,
    agreement: splitsTable ? usualWidth(split).count / rows.length : 0,
    numeric: cells.filter(isNumeric).length / Math.max(1, cells.length),
  };
}

/** Whether the lines are one number each, such as `1,5` or `1 234`, which `best` would cut in two. */
function isOneNumberPerLine(best: Trial, unsplit: Trial, decimal: DecimalMark | undefined): boolean {
  const [, ...body] = unsplit.rows;
  if (body.some(({ cells }) => cells.length > 1)) return false;
  if (body.filter(({ cells }) => isNumeric(cells[0])).length <= body.length / 2) return false;
  const { cells } = best.rows[0];
  return cells.length === 1 || (decimal === ',' && cells.every(isNumeric));
}

/** The delimiter that splits the first rows most evenly and, among equals, into the most numbers. */
export function guessDelimiter(text: string, decimal: DecimalMark | undefined, source: Source): string {
  const trials = candidates.map((delimiter) => tryDelimiter(text, delimiter, source));
  let [best] = trials.toSorted((a, b) => b.agreement - a.agreement || b.numeric - a.numeric);
  if (best.agreement === 0) {
    best = tryDelimiter(text, ' ', source);
    const hasNumbers = best.rows.some(({ cells }) => cells.filter(isNumeric).length > 1);
    if (best.agreement < 0.75 || !hasNumbers) return ',';
  }
  const bySemicolon = trials[candidates.indexOf(';')];
  return isOneNumberPerLine(best, bySemicolon, decimal) ? ';' : best.delimiter;
}
