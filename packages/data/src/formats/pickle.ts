import type { Grid } from '../infer/grid.js';
import { valueGrid } from '../json/read.js';
import { formatLimits, measure, valueBudget } from './limits.js';
import type { FormatInput } from './options.js';
import { unpickle } from './unpickle.js';

/** Reads plain data in any shape that JSON may have. Several pickles in a row are like the lines of JSON Lines. */
export function read({ bytes, options, source }: FormatInput): Grid {
  const values = unpickle(bytes, source);
  const root = values.length === 1 ? values[0] : values;
  if (typeof root !== 'object' || root === null) {
    throw source.error('it holds a single value. Pickle a list of rows, or a dict of columns.');
  }
  measure(root, valueBudget(bytes.length, source, formatLimits.heldValues), source);
  return valueGrid(root, options.header, source);
}
