// A model of text reads and writes one line for each row, unless there is a sign of a table.
import type { ReaderFlags } from './reader.js';

const TABLE_NAME =
  /\.(?:[ct]sv|json|jsonl|ndjson|xls[xm]|parquet|pq|avro|pkl|pickle|np[yz])(?:\.gz|\.zip)?$/i;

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
