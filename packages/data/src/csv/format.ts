import { type Column, plainValue, type Table } from '../table.js';
import { escapeFormula } from './formula.js';

/** Other delimiters are quoted too, since a spreadsheet may split at them and find a formula behind. */
const needsQuotes = /[",;|\t\r\n]|^\s|\s$/;
/** A file that started so would be taken for JSON, XML, Markdown or a declared delimiter. */
const misleadingStart = /^(?:[[{<`]|sep=)/i;

function formatText(text: string, isOnlyColumn: boolean): string {
  const safe = escapeFormula(text);
  // With no comma in the file, a reader could take spaces for the delimiter.
  return needsQuotes.test(safe) || misleadingStart.test(safe) || (isOnlyColumn && safe.includes(' '))
    ? `"${safe.replaceAll('"', '""')}"`
    : safe;
}

function formatCell(column: Column, row: number, isOnlyColumn: boolean): string {
  const value = plainValue(column, row);
  if (typeof value === 'string') return formatText(value, isOnlyColumn);
  return value === null ? '' : String(value);
}

/**
 * Writes `table` as CSV with a header. Numbers take the fewest digits that read back exactly, and dates are ISO 8601.
 * Text that a spreadsheet would run as a formula gets an apostrophe in front, which `parseTable` takes off again.
 */
export function formatCsv({ rowCount, columns }: Table): string {
  const isOnlyColumn = columns.length === 1;
  const lines = [columns.map(({ name }) => formatText(name, isOnlyColumn)).join(',')];
  for (let row = 0; row < rowCount; row++) {
    const cells = columns.map((column) => formatCell(column, row, isOnlyColumn));
    // Readers skip an empty row, so one that is all gaps spells them out.
    lines.push((cells.some(Boolean) ? cells : cells.fill('N/A')).join(','));
  }
  return `${lines.join('\n')}\n`;
}
