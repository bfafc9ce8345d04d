import type { Grid } from '../infer/grid.js';
import { valueGrid } from '../json/read.js';
import type { Json } from '../json/scan.js';
import type { Source } from '../source.js';
import { type Budget, checkNesting, formatLimits, valueBudget } from './limits.js';
import type { FormatInput } from './options.js';
import { unpickle } from './unpickle.js';

/** Text counts as one more value for each so many characters. */
const charactersPerValue = 16;

/** Counts `value` with every reference to a shared part written out. A list that holds itself is too deep. */
function measure(value: Json, depth: number, budget: Budget, source: Source): void {
  budget.spend(typeof value === 'string' ? 1 + Math.floor(value.length / charactersPerValue) : 1);
  if (typeof value !== 'object' || value === null) return;
  checkNesting(depth, source);
  if (value instanceof Map)
    for (const key of value.keys()) budget.spend(Math.floor(key.length / charactersPerValue));
  for (const item of value.values()) measure(item, depth + 1, budget, source);
}

/** Reads plain data in any shape that JSON may have. Several pickles in a row are like the lines of JSON Lines. */
export function read({ bytes, options, source }: FormatInput): Grid {
  const values = unpickle(bytes, source);
  const root = values.length === 1 ? values[0] : values;
  if (typeof root !== 'object' || root === null) {
    throw source.error('it holds a single value. Pickle a list of rows, or a dict of columns.');
  }
  measure(root, 1, valueBudget(bytes.length, source, formatLimits.heldValues), source);
  return valueGrid(root, options.header, source);
}
