import { ThalwegError } from '@thalweg/core';
import { findColumn, type Table, tableFromRecords } from '@thalweg/data';
import type { Given } from '../model.js';
import { emptyColumn, levelFinder, standardize, UNSEEN } from './coding.js';
import { listed, quote } from './columns.js';
import { type Field, isChoice, type Layout, type Level, spell } from './fields.js';

/** A value that every row is to have, and its code. */
export interface Condition {
  readonly value: Level;
  readonly code: number;
}

/** Text is read as it would be in a file. */
function numberOf({ name, type }: Field, value: Level): number {
  const [read] = tableFromRecords([{ value }]).columns;
  const x = typeof value === 'number' ? value : read.type === type ? read.values[0] : undefined;
  if (typeof x === 'number' && Number.isFinite(x)) return x;
  const needed = type === 'date' ? 'a date, such as 2024-01-31' : 'a finite number';
  throw new ThalwegError(`sample: the given ${quote(name)} must be ${needed}, got ${quote(String(value))}.`);
}

function conditionOf(field: Field, given: Level): Condition {
  const value = field.type === 'category' ? given : numberOf(field, given);
  if (!isChoice(field)) {
    if (field.type === 'date' || field.step === 0 || Number.isInteger(value))
      return { value, code: standardize(field, value as number) };
    throw new ThalwegError(
      `sample: the given ${quote(field.name)} must be a whole number, as in the data, got ${value}.`,
    );
  }
  const code = levelFinder(field)(value);
  if (code !== UNSEEN) return { value: field.levels[code], code };
  const known = listed(field.levels.map((level) => spell(field.type, level)));
  throw new ThalwegError(
    `sample: the model has not seen ${spell(field.type, value)} in ${quote(field.name)}. Give one of ${known}.`,
  );
}

export function readGiven({ fields }: Layout, given: Given): Map<Field, Condition> {
  const header: Table = { rowCount: 0, columns: fields.map((field) => emptyColumn(field, 0).column) };
  const conditions = new Map<Field, Condition>();
  for (const [name, value] of Object.entries(given)) {
    const column = findColumn(header, name);
    if (!column) {
      const names = listed(fields.map((field) => quote(field.name)));
      throw new ThalwegError(
        `sample: the model has no column ${quote(name)} to be given. Its columns are ${names}.`,
      );
    }
    const field = fields[header.columns.indexOf(column)];
    if (conditions.has(field))
      throw new ThalwegError(`sample: ${quote(field.name)} is given twice. Give it once.`);
    conditions.set(field, conditionOf(field, value));
  }
  return conditions;
}
