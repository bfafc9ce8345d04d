import { buildTable } from './infer/build-table.js';
import { type Cell, trim } from './infer/grid.js';
import { type KeyedRow, recordGrid } from './infer/record-grid.js';
import { namedSource, quote } from './source.js';
import type { Table } from './table.js';

/**
 * Makes a table from one object per row. Strings are read as they are in a file, so `'2.5'` is a number and `'NA'`
 * is missing. Booleans become categories. To set the types yourself, use `tableFromColumns`.
 */
export function tableFromRecords(records: readonly object[]): Table {
  const source = namedSource('tableFromRecords');
  if (!Array.isArray(records)) throw source.error('expected an array with one object per row.');

  function toCell(value: unknown, name: string, where: string): Cell {
    if (value === null || value === undefined || typeof value === 'number') return value;
    if (value instanceof Date) return value.toJSON();
    if (['string', 'boolean', 'bigint'].includes(typeof value)) return trim(String(value));
    throw source.error(`${quote(name)} must be a number, string, boolean, date or null.`, where);
  }

  function* keyedRows(): Iterable<KeyedRow> {
    for (const [index, record] of records.entries()) {
      const where = `row ${index + 1}`;
      if (typeof record !== 'object' || record === null || Array.isArray(record)) {
        throw source.error('expected an object of values by column name.', where);
      }
      const entries = Object.entries(record).map(
        ([name, value]) => [name, toCell(value, name, where)] as const,
      );
      yield { entries, position: index + 1 };
    }
  }

  return buildTable(recordGrid(keyedRows, 'row'), {}, source);
}
