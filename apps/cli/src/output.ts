import { access, constants } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { formatCsv, type Table } from '@thalweg/data';
import { writeFileAtomic } from '@thalweg/data/node';
import { lookAt, requireSpared, writing } from './files.js';
import { printableLines, showStatus } from './terminal.js';

/** Refuses, before any work is done, an `--out` that cannot be written or is one of `kept`. */
export async function checkOutput(out: string, kept: readonly string[]): Promise<void> {
  if (out === '-') return;
  const existing = await lookAt(out);
  if (out === '' || existing?.isDirectory()) {
    throw new ThalwegError(`--out must name a file, not a folder, got "${out}".`);
  }
  await requireSpared(out, kept);
  await writing(out, () => access(existing ? out : dirname(out), constants.W_OK));
}

/** Files and pipes get the text as it is, and a terminal gets control characters spelled out. */
export async function writeTable(out: string, table: Table): Promise<void> {
  const text = formatCsv(table);
  const isTerminal = out === '-' ? process.stdout.isTTY : (await lookAt(out))?.isCharacterDevice();
  showStatus();
  await writeFileAtomic(out, isTerminal ? printableLines(text) : text);
}
