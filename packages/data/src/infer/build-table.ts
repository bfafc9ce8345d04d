import type { Source } from '../source.js';
import type { Column, Table } from '../table.js';
import { columnNames, listNames } from './column-names.js';
import { type ColumnType, type Conventions, columnTypes } from './column-types.js';
import { readDate } from './dates.js';
import { type Cell, type Grid, isEmpty } from './grid.js';
import { type DecimalMark, isMissingText, readNumber } from './spelling.js';
import { survey } from './survey.js';

interface ColumnBuilder {
  set(row: number, cell: Cell): void;
  finish(name: string): Column;
}

function numberBuilder(rowCount: number, decimal: DecimalMark): ColumnBuilder {
  const values = new Float64Array(rowCount);
  return {
    set(row, cell) {
      values[row] = readNumber(cell, decimal);
    },
    finish: (name) => ({ name, type: 'number', values }),
  };
}

function dateBuilder(rowCount: number, { order, hasTime }: ColumnType & { type: 'date' }): ColumnBuilder {
  const values = new Float64Array(rowCount);
  return {
    set(row, cell) {
      values[row] = typeof cell === 'string' ? readDate(cell, order) : Number.NaN;
    },
    finish: (name) => ({ name, type: 'date', values, ...(hasTime && { hasTime }) }),
  };
}

/** How many distinct values of a column share their strings. Past that it is free text, and sharing saves nothing. */
const mostSharedLabels = 1 << 16;

function categoryBuilder(type: ColumnType & { type: 'category' }): ColumnBuilder {
  const labels = new Map<string, string>();
  const values: (string | null)[] = [];

  function labelFor(text: string): string {
    let label = labels.get(text);
    if (label === undefined) {
      label = text.normalize();
      if (labels.size < mostSharedLabels) labels.set(text, label);
    }
    return label;
  }

  return {
    set(row, cell) {
      values[row] = isEmpty(cell) || Number.isNaN(cell) ? null : labelFor(String(cell));
    },
    finish(name) {
      // Among two-letter codes, NA is Namibia or North America.
      const codes = [...labels.keys()].filter((label) => !isMissingText(label));
      const keepsNa = codes.length > 0 && codes.every((label) => /^[A-Z]{2}$/.test(label));
      for (const [row, value] of values.entries()) {
        if (value !== null && isMissingText(value) && !(keepsNa && value === 'NA')) values[row] = null;
      }
      return { name, ...type, values };
    },
  };
}

/** Types and fills the columns of `grid`. It walks the rows twice, so that it holds only the final values. */
export function buildTable(
  grid: Grid,
  decimal: DecimalMark | undefined,
  source: Source,
  dateOrder?: Conventions['dateOrder'],
): Table {
  const { rowCount, columns } = survey(grid, source);
  if (rowCount === 0) {
    throw source.error(
      grid.names.length > 0 ? 'it has column names, but no rows of data.' : 'it has no rows.',
    );
  }
  // A separator at the end of every line makes a last column with neither a name nor values.
  const width = columns.findLastIndex((column, index) => column.size > 0 || grid.names[index]) + 1;
  if (width === 0) throw source.error('its rows hold no values.');

  const names = columnNames(grid.names, width, source);
  const types = columnTypes(columns.slice(0, width), { decimal, dateOrder }, grid, source);
  const withComma = names.filter(
    (_, index) => types[index].type === 'number' && types[index].decimal === ',',
  );
  if (!decimal && withComma.length > 0) source.notice(`read ${listNames(withComma)} with a decimal comma.`);

  const builders = types.map((type) =>
    type.type === 'number'
      ? numberBuilder(rowCount, type.decimal)
      : type.type === 'date'
        ? dateBuilder(rowCount, type)
        : categoryBuilder(type),
  );
  let row = 0;
  for (const { cells } of grid.rows()) {
    for (let index = 0; index < width; index++) builders[index].set(row, cells[index]);
    row++;
  }
  return { rowCount, columns: builders.map((builder, index) => builder.finish(names[index])) };
}
