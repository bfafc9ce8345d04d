import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** A value for a message, cut short if it is long. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return typeof value === 'number' ? String(value) : describeValue(value);
}

/** Requires an array, or a typed array, of finite numbers. */
export function requireNumbers(caller: string, name: string, values: unknown, length?: number): void {
  const list = values as ArrayLike<unknown>;
  const isList = Array.isArray(values) || (ArrayBuffer.isView(values) && 'length' in values);
  if (!isList || (length !== undefined && list.length !== length)) {
    const count = length === undefined ? 'numbers' : `${length} number${length === 1 ? '' : 's'}`;
    throw new ThalwegError(`${caller}: ${name} must be an array of ${count}, got ${show(values)}.`);
  }
  for (let i = 0; i < list.length; i++) {
    if (Number.isFinite(list[i])) continue;
    throw new ThalwegError(`${caller}: ${name}[${i}] must be a finite number, got ${show(list[i])}.`);
  }
}

/** Requires rows of finite numbers, each of `width` entries, or else as many as the first has. */
export function requireRows(caller: string, name: string, rows: unknown, width?: number): void {
  if (!Array.isArray(rows)) {
    throw new ThalwegError(`${caller}: ${name} must be an array of rows, got ${show(rows)}.`);
  }
  const length = width ?? (rows[0]?.length || 1);
  for (const [i, row] of rows.entries()) requireNumbers(caller, `${name}[${i}]`, row, length);
}
