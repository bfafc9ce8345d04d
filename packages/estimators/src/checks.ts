import { ThalwegError } from '@thalweg/core';
import { type Requirement, requireFunction } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import type { ScoreOptions } from './model.js';

/** A requirement in words, and its test. */
export function must(needed: string, holds: (value: unknown) => boolean): Requirement {
  return (caller, values) => {
    for (const [name, value] of Object.entries(values)) {
      if (holds(value)) continue;
      const given = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : value;
      throw new ThalwegError(`${caller}: ${name} must be ${needed}, got ${String(given)}.`);
    }
  };
}

export const requireSeed = must('a whole number', Number.isSafeInteger);

export const requireGiven = must(
  'numbers or texts by column name, such as { species: "Adelie" }',
  (given) =>
    typeof given === 'object' &&
    given !== null &&
    !Array.isArray(given) &&
    Object.values(given).every((value) => typeof value === 'string' || Number.isFinite(value)),
);

export function requireTable(caller: string, table: Table): void {
  const isTable =
    Array.isArray(table?.columns) &&
    table.columns.every(
      (column) => typeof column?.name === 'string' && column.values?.length === table.rowCount,
    );
  if (isTable) return;
  throw new ThalwegError(
    `${caller}: expected a table of named columns of equal length. Make one with parseTable or tableFromRecords.`,
  );
}

export function requireListeners(caller: string, { onProgress, onNotice, signal }: ScoreOptions): void {
  if (onProgress !== undefined) requireFunction(caller, { onProgress });
  if (onNotice !== undefined) requireFunction(caller, { onNotice });
  if (signal !== undefined) requireFunction(caller, { 'signal.throwIfAborted': signal?.throwIfAborted });
  signal?.throwIfAborted();
}
