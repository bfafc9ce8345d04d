import { decodeText } from '../decode-text.js';
import { plural } from '../source.js';
import type { Table } from '../table.js';
import { bytesOf } from '../text/blocks.js';
import { checkShape } from './limits.js';
import type { FormatInput } from './options.js';

/** One row for each line that is not blank, in the category `text`. Lines stay as written, `NA` and `12` too. */
export function read({ bytes, options, source }: FormatInput): Table {
  const text = [...decodeText(bytesOf(bytes), options.encoding, source)()].join('');
  const values: string[] = [];
  let blank = 0;
  for (const [whole, line] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    if (line.trim() !== '') checkShape(values.push(line), 1, source);
    else if (whole !== '') blank++;
  }
  if (values.length === 0) throw source.error('it is empty.');
  if (blank > 0) source.notice(`skipped ${plural(blank, 'empty line')}.`);
  return { rowCount: values.length, columns: [{ name: 'text', type: 'category', values }] };
}
