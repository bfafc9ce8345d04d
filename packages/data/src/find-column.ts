import { ThalwegError } from '@thalweg/core';
import { quote } from './source.js';
import type { Column, Table } from './table.js';

function fold(name: string): string {
  return name.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** The column called `name` or, failing that, the only one that differs from it just in letter case and stray spaces. */
export function findColumn({ columns }: Table, name: string): Column | undefined {
  const exact = columns.find((column) => column.name === name);
  if (exact) return exact;
  const wanted = fold(name);
  const close = columns.filter((column) => fold(column.name) === wanted);
  if (close.length > 1) {
    const names = close.map((column) => quote(column.name)).join(' or ');
    throw new ThalwegError(`The column ${quote(name)} could be ${names}. Spell it exactly, or rename one.`);
  }
  return close[0];
}
