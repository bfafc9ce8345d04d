// A model of text reads and writes one line for each row, unless there is a sign of a table.
import { TABLE_NAME } from './file-names.js';
import type { ReaderFlags } from './reader.js';

/** Whether the file at `path` is lines of text, for a model of this kind. */
export function isLines(kind: string, path: string): boolean {
  return kind === 'char-rbm' && !TABLE_NAME.test(path);
}

/** The flags, with the format `lines` where that is what the kind expects and nothing speaks of a table. */
export function readerFor<Flags extends ReaderFlags>(
  { kind, columns }: { kind: string; columns?: readonly string[] },
  path: string,
  flags: Flags,
): Flags {
  const signs = [flags.format, flags.delimiter, flags.header, flags.sheet, flags.arrays];
  const isTable = signs.some((sign) => sign !== undefined) || columns?.some((name) => name !== 'text');
  return isLines(kind, path) && !isTable ? { ...flags, format: 'lines' } : flags;
}
