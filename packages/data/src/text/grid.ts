import { csvGrid } from '../csv/read.js';
import type { Grid } from '../infer/grid.js';
import { jsonGrid } from '../json/read.js';
import { tableLimits, tooLarge } from '../limits.js';
import type { ParseTableOptions } from '../parse-options.js';
import type { Source } from '../source.js';
import { excerpt, type Text, withoutByteOrderMark } from './blocks.js';

const jsonName = /\.(?:json|jsonl|ndjson)(?:\.gz)?$/i;
const delimitedName = /\.[ct]sv(?:\.gz)?$/i;
const jsonObjects = /^(?:\[\s*)?\{\s*["'}]/;
const jsonArrays = /^\[\s*(?:[[\]{"\d-]|null\b)/;
const markup = /^<(?:!doctype|html|\?xml)/i;
const openingFence = /^\s*```\w*(?=[\r\n])/;

function headOf(text: Text): string {
  return excerpt(text, /\S/, 4096);
}

function guessFormat(head: string, name: string, source: Source): 'csv' | 'json' {
  if (markup.test(head)) throw source.error('it is a web page or XML. Save the table itself as CSV or JSON.');
  if (jsonName.test(name) || jsonObjects.test(head)) return 'json';
  return jsonArrays.test(head) && !delimitedName.test(name) ? 'json' : 'csv';
}

/** Takes off a byte-order mark and a DOS end-of-file mark. */
function withoutMarks(text: Text): Text {
  const unmarked = withoutByteOrderMark(text);
  function* blocks(): Iterable<string> {
    for (const block of unmarked()) yield block.endsWith('\x1a') ? block.slice(0, -1) : block;
  }
  return Object.assign(blocks, { size: text.size });
}

/** Takes off a Markdown code fence, and keeps the line numbers. */
function withoutFence(text: Text, source: Source): Text {
  if (!openingFence.test(headOf(text))) return text;
  let whole = '';
  for (const block of text()) {
    if (whole.length + block.length > tableLimits.bytes) throw source.error(tooLarge(tableLimits.bytes));
    whole += block;
  }
  const fence = openingFence.exec(whole)?.[0];
  if (fence === undefined || !whole.trimEnd().endsWith('```')) return text;
  source.notice('skipped the code fence round the table.');
  return () => [fence.replace(/\S/g, '') + whole.trimEnd().slice(fence.length, -3)];
}

/** Reads delimited text or JSON, whichever `written` is. */
export function textGrid(written: Text, options: ParseTableOptions, source: Source): Grid {
  const text = withoutFence(withoutMarks(written), source);
  const head = headOf(text);
  if (head === '') throw source.error('it is empty.');
  const format = options.format ?? guessFormat(head, options.name ?? '', source);
  return (format === 'json' ? jsonGrid : csvGrid)(text, options, source);
}
