import { isTensor } from '../tree.js';

/** Says what a value is, for the "got …" of an error. */
export function describe(value: unknown): string {
  if (isTensor(value)) return `${value.dtype} of shape [${value.shape.join(', ')}]`;
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (value instanceof Promise) return 'a promise';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
