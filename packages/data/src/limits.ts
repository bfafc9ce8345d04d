/** The most that one table may hold. Past any of these, reading stops with an error. */
export const tableLimits = {
  /** Just under the longest string that V8 can make. */
  bytes: 500_000_000,
  /** A file of delimited text or JSON, which `readTable` reads in pieces. `streamTable` takes any size. */
  textFileBytes: 1_000_000_000,
  /** Text from a pipe or a gzip file, which `streamTable` copies to a temporary file. */
  spooledBytes: 20_000_000_000,
  columns: 100_000,
  /** Rows times columns. */
  cells: 100_000_000,
  /** A row of delimited text up to its last closing quote, so that a stray quote cannot swallow a file. */
  quotedCharacters: 10_000_000,
  /** Levels of arrays and objects in JSON. */
  nesting: 64,
} as const;

/** The complaint about an input of more than `limit` bytes. */
export function tooLarge(limit: number): string {
  const size = limit >= 1e6 ? `${limit / 1e6} MB` : `${limit} bytes`;
  return `it is larger than the limit of ${size}. Split it, or use a part of it.`;
}
