import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import type { DateOrder } from './infer/dates.js';
import type { DecimalMark } from './infer/spelling.js';

const formats = ['csv', 'json'] as const satisfies readonly TableFormat[];

/** `csv` is text with any delimiter, TSV included. `json` includes JSON Lines. */
export type TableFormat = 'csv' | 'json';

/** Whatever is left out is told from the input itself. */
export interface ParseTableOptions {
  /** What messages call the input, usually its file name. */
  name?: string;
  format?: TableFormat;
  /** One character. A space stands for any run of spaces and tabs. */
  delimiter?: string;
  decimal?: DecimalMark;
  /** Whether `01/02/2024` has its day or its month first. */
  dateOrder?: DateOrder;
  /** Whether the table's first row holds the column names. */
  header?: boolean;
  /** A label that `TextDecoder` knows, such as `windows-1251`. For bytes only. */
  encoding?: string;
  /** Told of whatever was skipped or guessed. */
  onNotice?: (message: string) => void;
}

function check(option: string, value: unknown, holds: boolean, needed: string): void {
  if (value !== undefined && !holds) {
    throw new ThalwegError(`The ${option} option must be ${needed}, got ${JSON.stringify(value)}.`);
  }
}

export function checkParseOptions(options: ParseTableOptions): void {
  const { name, format, delimiter, decimal, dateOrder, header, encoding, onNotice, ...rest } = options;
  requireNoOtherOptions('parseTable', rest);
  if (onNotice !== undefined) requireFunction('parseTable', { onNotice });
  const isDelimiter = typeof delimiter === 'string' && /^[^"\r\n]$/.test(delimiter);
  check('name', name, typeof name === 'string', 'text');
  check('format', format, formats.includes(format as TableFormat), formats.join(' or '));
  check('delimiter', delimiter, isDelimiter, 'one character other than a quote or a line end');
  check('decimal', decimal, decimal === '.' || decimal === ',', '"." or ","');
  check('dateOrder', dateOrder, dateOrder === 'dmy' || dateOrder === 'mdy', '"dmy" or "mdy"');
  check('header', header, typeof header === 'boolean', 'true or false');
  check('encoding', encoding, typeof encoding === 'string', 'a name such as "windows-1252"');
}
