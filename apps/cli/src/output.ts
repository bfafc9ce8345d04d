import { access, constants } from 'node:fs/promises';
import { dirname, sep } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { type Column, formatCsv, type Table, tableFromColumns } from '@thalweg/data';
import { writeFileAtomic } from '@thalweg/data/node';
import { lookAt, requireSpared, writing } from './files.js';
import { printableLines, showStatus } from './terminal.js';

const PIECE_CELLS = 100_000;

/** Refuses, before any work is done, an `--out` that cannot be written or is one of `kept`. */
export async function checkOutput(out: string, kept: readonly string[]): Promise<void> {
  if (out === '-') return;
  const existing = await lookAt(out);
  if (out === '' || out.endsWith('/') || out.endsWith(sep) || existing?.isDirectory()) {
    throw new ThalwegError(`--out must name a file, not a folder, got "${out}".`);
  }
  await requireSpared(out, kept);
  await writing(out, () => access(existing ? out : dirname(out), constants.W_OK));
}

/** The CSV of a large table is longer than a string can be, so it is made in pieces. */
function* csvPieces({ rowCount, columns }: Table, withHeader: boolean): Generator<string> {
  const formatRows = (start: number, end: number): string =>
    formatCsv(
      tableFromColumns(
        columns.map((column) => ({ ...column, values: column.values.slice(start, end) }) as Column),
      ),
    );
  const header = formatRows(0, 0);
  if (withHeader) yield header;
  const rows = Math.ceil(PIECE_CELLS / columns.length);
  for (let start = 0; start < rowCount; start += rows)
    yield formatRows(start, start + rows).slice(header.length);
}

async function leadsToTerminal(out: string): Promise<boolean | undefined> {
  return out === '-' ? process.stdout.isTTY : (await lookAt(out))?.isCharacterDevice();
}

/** Writes a table of one column as its bare values, one to a line. */
export async function writeLines(out: string, { columns: [{ values }] }: Table): Promise<void> {
  const text = `${values.join('\n')}\n`;
  showStatus();
  await writeFileAtomic(out, (await leadsToTerminal(out)) ? printableLines(text) : text);
}

/**
 * Writes a table, or the parts of one as they come. Files and pipes get the text as it is, and a terminal gets
 * control characters spelled out.
 */
export async function writeTable(out: string, table: Table | AsyncIterable<Table>): Promise<void> {
  const isTerminal = await leadsToTerminal(out);
  async function* pieces(): AsyncGenerator<string> {
    let isFirst = true;
    for await (const part of 'columns' in table ? [table] : table) {
      if (isTerminal) showStatus();
      for (const text of csvPieces(part, isFirst)) yield isTerminal ? printableLines(text) : text;
      isFirst = false;
    }
    showStatus();
  }
  await writeFileAtomic(out, pieces());
}
