import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';

/** The most that a compressed or binary file may stand for, on top of `tableLimits`. */
export const formatLimits = {
  /** How many bytes, or values, one byte of a file may unpack to. */
  expansion: 250,
  /** Up to this many unpacked bytes, any expansion is allowed. */
  smallBytes: 32_000_000,
  /** Up to this many values, any expansion is allowed. */
  smallValues: 5_000_000,
  /** Values in a pickle or a worksheet, which are held as JavaScript objects while they are read. */
  heldValues: 20_000_000,
} as const;

/** How many bytes `packedBytes` may unpack to, in a stream that is not held. */
export function expansionLimit(packedBytes: number): number {
  return Math.max(formatLimits.smallBytes, formatLimits.expansion * packedBytes);
}

/** A running total that throws as soon as it passes its limit. */
export interface Budget {
  readonly left: number;
  spend(amount: number): void;
}

function budget(limit: number, exceeded: () => Error): Budget {
  let left = limit;
  return {
    get left() {
      return left;
    },
    spend(amount) {
      if (!(amount >= 0)) throw new RangeError('a size is negative');
      left -= amount;
      if (left < 0) throw exceeded();
    },
  };
}

export function unpacksTooFar(limit: number, source: Source): Error {
  return source.error(
    `it unpacks to more than ${Math.floor(limit / 1e6)} MB, the limit for a file of its size. ` +
      'If you trust it, save it uncompressed or in parts.',
  );
}

/** The bytes that a file of `packedBytes` may unpack to. */
export function byteBudget(packedBytes: number, source: Source): Budget {
  const limit = Math.min(tableLimits.bytes, expansionLimit(packedBytes));
  return budget(limit, () => unpacksTooFar(limit, source));
}

/** The values that a file of `packedBytes` may stand for. */
export function valueBudget(packedBytes: number, source: Source, most: number = tableLimits.cells): Budget {
  const limit = Math.min(most, Math.max(formatLimits.smallValues, formatLimits.expansion * packedBytes));
  return budget(limit, () =>
    source.error(
      `it stands for more than ${limit} values, the limit for a file of its kind and size. ` +
        'Use fewer rows or columns.',
    ),
  );
}

export function checkNesting(depth: number, source: Source): void {
  if (depth > tableLimits.nesting) {
    throw source.error(`it is nested deeper than the limit of ${tableLimits.nesting} levels. Flatten it.`);
  }
}

export function checkShape(rowCount: number, columnCount: number, source: Source): void {
  if (columnCount > tableLimits.columns) {
    throw source.error(
      `it has ${columnCount} columns, more than the limit of ${tableLimits.columns}. Keep only those you need.`,
    );
  }
  if (rowCount * Math.max(columnCount, 1) > tableLimits.cells) {
    throw source.error(
      `its ${rowCount} rows of ${columnCount} are more than the limit of ${tableLimits.cells} cells. ` +
        'Use fewer rows or columns.',
    );
  }
}

/** Text counts as one more value for each so many characters. */
const charactersPerValue = 16;

/** What text costs beyond its one value. A format may store it once, and refer to it from any number of cells. */
export function textCost(text: string): number {
  return Math.floor(text.length / charactersPerValue);
}

/** Spends the size of `value` with every reference to a shared part written out. A list that holds itself is too deep. */
export function measure(value: unknown, budget: Budget, source: Source, depth = 1): void {
  budget.spend(typeof value === 'string' ? 1 + textCost(value) : 1);
  if (typeof value !== 'object' || value === null || value instanceof Date) return;
  checkNesting(depth, source);
  if (ArrayBuffer.isView(value)) {
    budget.spend(value.byteLength / charactersPerValue);
  } else if (Array.isArray(value)) {
    for (const item of value) measure(item, budget, source, depth + 1);
  } else {
    for (const [key, item] of value instanceof Map ? value : Object.entries(value)) {
      budget.spend(textCost(key));
      measure(item, budget, source, depth + 1);
    }
  }
}
