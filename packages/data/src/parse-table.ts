import { decodeText } from './decode-text.js';
import { buildTable } from './infer/build-table.js';
import { tableLimits, tooLarge } from './limits.js';
import { checkParseOptions, type ParseTableOptions } from './parse-options.js';
import { namedSource } from './source.js';
import type { Table } from './table.js';
import { bytesOf } from './text/blocks.js';
import { textGrid } from './text/grid.js';

/**
 * Reads a table from CSV, TSV, JSON or JSON Lines, however it was saved. A column is of numbers if all its values are;
 * digits that a number would not keep, such as `007`, make it a category, so that it writes back unchanged.
 */
export function parseTable(input: Uint8Array | string, options: ParseTableOptions = {}): Table {
  checkParseOptions(options);
  const { name = 'parseTable', encoding, onNotice } = options;
  const source = namedSource(name, onNotice);
  const isText = typeof input === 'string';
  if (!isText && !(input instanceof Uint8Array)) throw source.error('expected a string or a Uint8Array.');
  if (isText && encoding !== undefined) {
    throw source.error('a string is decoded already. Pass the bytes, or leave the encoding option out.');
  }
  if (input.length > tableLimits.bytes) throw source.error(tooLarge(tableLimits.bytes));

  const text = isText ? () => [input] : decodeText(bytesOf(input), encoding, source);
  return buildTable(textGrid(text, options, source), options, source);
}
