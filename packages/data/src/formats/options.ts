import { ThalwegError } from '@thalweg/core';
import { checkParseOptions, type ParseTableOptions } from '../parse-options.js';
import type { Source } from '../source.js';

/** `csv` is text with any delimiter, `json` includes JSON Lines, and `lines` is text with one row to a line. */
export const fileFormats = [
  'csv',
  'json',
  'xlsx',
  'parquet',
  'avro',
  'pickle',
  'npy',
  'npz',
  'idx',
  'images',
  'lines',
] as const;

/** A format that a table can be read from. */
export type FileFormat = (typeof fileFormats)[number];

/** Whatever is left out is told from the input itself. An option that its format has no use for is an error. */
export interface ReadTableOptions extends Omit<ParseTableOptions, 'format'> {
  /** The format of the contents, once any gzip is taken off. */
  format?: FileFormat;
  /** For xlsx: the sheet's name, or its number from 1. Default: the first that is visible and not empty. */
  sheet?: string | number;
  /** For NPZ: the arrays to set side by side. Default: all of them. */
  arrays?: readonly string[];
}

/** What the reader of a format is given. */
export interface FormatInput {
  readonly bytes: Uint8Array;
  readonly options: ReadTableOptions;
  readonly source: Source;
}

function check(option: string, value: unknown, holds: boolean, needed: string): void {
  if (value !== undefined && !holds) {
    throw new ThalwegError(`The ${option} option must be ${needed}, got ${JSON.stringify(value)}.`);
  }
}

export function checkReadOptions({ format, sheet, arrays, ...rest }: ReadTableOptions): void {
  checkParseOptions(rest);
  const areNames =
    Array.isArray(arrays) && arrays.length > 0 && arrays.every((name) => typeof name === 'string');
  check('format', format, fileFormats.includes(format as FileFormat), `one of ${fileFormats.join(', ')}`);
  check('sheet', sheet, typeof sheet === 'string' || Number.isInteger(sheet), 'a name, or a number from 1');
  check('arrays', arrays, areNames, 'a list of names');
}
