import type { Row } from './grid.js';
import { spellingOf } from './spelling.js';

const totalLabel = /^(?:(?:grand )?totals?|sum|summe|gesamt|totale|合计|合計):?$/i;

/** The row with its cells written out, if it is the word "Total" and otherwise only numbers and gaps. */
function asTotals(row: Row): Row | undefined {
  const label = row.cells[0];
  if (typeof label !== 'string' || !totalLabel.test(label)) return undefined;
  const { numerals, ...rest } = row;
  const cells = row.cells.map((cell, index) => (numerals?.spellings[index] ? numerals.text(index) : cell));
  const spellings = cells.slice(1).map(spellingOf);
  const isTotals = !spellings.includes('word') && spellings.some((spelling) => spelling !== 'missing');
  return isTotals ? { ...rest, cells } : undefined;
}

/** Leaves out a last row of totals. If rows above it have that label too, it is one category among others. */
export function* withoutTotals(rows: Iterable<Row>, onSkip: (row: Row) => void): Iterable<Row> {
  let held: Row | undefined;
  let mayHold = true;
  let count = 0;
  for (const row of rows) {
    if (held) yield held;
    held = mayHold ? asTotals(row) : undefined;
    if (held) mayHold = false;
    else yield row;
    count++;
  }
  if (held && count > 2) onSkip(held);
  else if (held) yield held;
}
