import { csvGrid } from './csv/read.js';
import { decodeText } from './decode-text.js';
import { buildTable } from './infer/build-table.js';
import type { Grid } from './infer/grid.js';
import { jsonGrid } from './json/read.js';
import { tableLimits, tooLarge } from './limits.js';
import { checkParseOptions, type ParseTableOptions, type TableFormat } from './parse-options.js';
import { namedSource, type Source } from './source.js';
import type { Table } from './table.js';

type Reader = (text: string, options: ParseTableOptions, source: Source) => Grid;

const readers: Readonly<Record<TableFormat, Reader>> = { csv: csvGrid, json: jsonGrid };

const jsonName = /\.(?:json|jsonl|ndjson)(?:\.gz)?$/i;
const delimitedName = /\.[ct]sv(?:\.gz)?$/i;
const jsonObjects = /^\s*(?:\[\s*)?\{\s*["'}]/;
const jsonArrays = /^\s*\[\s*(?:[[\]{"\d-]|null\b)/;
const markup = /^\s*<(?:!doctype|html|\?xml)/i;
const openingFence = /^\s*```\w*(?=[\r\n])/;

function guessFormat(text: string, name: string, source: Source): TableFormat {
  if (markup.test(text)) throw source.error('it is a web page or XML. Save the table itself as CSV or JSON.');
  if (jsonName.test(name) || jsonObjects.test(text)) return 'json';
  return jsonArrays.test(text) && !delimitedName.test(name) ? 'json' : 'csv';
}

/** Takes off a byte-order mark, a DOS end-of-file mark and a Markdown code fence, and keeps the line numbers. */
function unwrap(whole: string, source: Source): string {
  const text = whole.slice(whole.startsWith('\ufeff') ? 1 : 0, whole.endsWith('\x1a') ? -1 : undefined);
  const fence = openingFence.exec(text)?.[0];
  if (fence === undefined || !text.trimEnd().endsWith('```')) return text;
  source.notice('skipped the code fence round the table.');
  return fence.replace(/\S/g, '') + text.trimEnd().slice(fence.length, -3);
}

/**
 * Reads a table from CSV, TSV, JSON or JSON Lines, however it was saved. A column is of numbers if all its values are;
 * digits that a number would not keep, such as `007`, make it a category, so that it writes back unchanged.
 */
export function parseTable(input: Uint8Array | string, options: ParseTableOptions = {}): Table {
  checkParseOptions(options);
  const { name = 'parseTable', format, decimal, encoding, onNotice } = options;
  const source = namedSource(name, onNotice);
  const isText = typeof input === 'string';
  if (!isText && !(input instanceof Uint8Array)) throw source.error('expected a string or a Uint8Array.');
  if (isText && encoding !== undefined) {
    throw source.error('a string is decoded already. Pass the bytes, or leave the encoding option out.');
  }
  if (input.length > tableLimits.bytes) throw source.error(tooLarge(tableLimits.bytes));

  const text = unwrap(isText ? input : decodeText(input, encoding, source), source);
  if (!/\S/.test(text)) throw source.error('it is empty.');
  const read = readers[format ?? guessFormat(text, name, source)];
  return buildTable(read(text, options, source), decimal, source, options.dateOrder);
}
