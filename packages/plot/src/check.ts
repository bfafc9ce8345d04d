import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { isResolvable } from './extent.js';
import type { Range, Series } from './figure.js';

function describe(value: unknown): string {
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  if (typeof value === 'string') return 'a string';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function mismatch(caller: string, name: string, needed: string, value: unknown): ThalwegError {
  return new ThalwegError(`${caller}: ${name} must be ${needed}, got ${describe(value)}.`);
}

export function requireObject(caller: string, name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw mismatch(caller, name, 'an object', value);
  }
}

export function requireText(caller: string, values: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(values)) {
    if (typeof value !== 'string') throw mismatch(caller, name, 'a string', value);
  }
}

/** Maps the items of the array `name`, giving `visit` the name of each for its messages. */
export function mapItems<Item, Result>(
  caller: string,
  name: string,
  items: readonly Item[],
  visit: (item: Item, name: string) => Result,
): Result[] {
  if (!Array.isArray(items)) throw mismatch(caller, name, 'an array', items);
  return Array.from(items, (item, index) => visit(item, `${name}[${index}]`));
}

export function requireNumbers(caller: string, name: string, values: ArrayLike<number>): void {
  if (typeof values !== 'object' || !Number.isSafeInteger(values?.length)) {
    throw mismatch(caller, name, 'an array or typed array of numbers', values);
  }
  for (let index = 0; index < values.length; index++) {
    if (typeof values[index] !== 'number') {
      throw mismatch(caller, `${name}[${index}]`, 'a number (NaN for a gap)', values[index]);
    }
  }
}

export function requireSeries(caller: string, name: string, series: Series): void {
  requireObject(caller, name, series);
  const { label, x, y, ...rest } = series;
  requireNoOtherOptions(`${caller}, ${name}`, rest);
  requireText(caller, { [`${name}.label`]: label });
  requireNumbers(caller, `${name}.x`, x);
  requireNumbers(caller, `${name}.y`, y);
  if (x.length !== y.length) {
    throw new ThalwegError(
      `${caller}: ${name} needs one y for each x, got ${x.length} of x and ${y.length} of y. Use NaN for a gap.`,
    );
  }
}

export function requireRange(caller: string, name: string, range: Range): void {
  if (!Array.isArray(range) || range.length !== 2) throw mismatch(caller, name, '[low, high]', range);
  if (!range.every(Number.isFinite) || !isResolvable(range)) {
    throw new ThalwegError(
      `${caller}: ${name} must be two finite numbers, the first clearly below the second, ` +
        `got [${range.map(describe).join(', ')}].`,
    );
  }
}
