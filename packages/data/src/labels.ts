// Adding the columns of a second table, such as the labels of images, to a first.
import { listNames } from './infer/column-names.js';
import { plural, quote, type Source } from './source.js';
import type { Column, Table } from './table.js';

export interface Labels {
  /** What messages call it. */
  readonly name: string;
  readonly table: Table;
}

/** A single column with no name of its own is the `label`. */
function named(columns: readonly Column[]): readonly Column[] {
  return columns.length === 1 && /^c\d$/.test(columns[0].name) ? [{ ...columns[0], name: 'label' }] : columns;
}

function added(table: Table, columns: readonly Column[], from: string, source: Source): Table {
  const names = new Set(columns.map(({ name }) => name));
  const replaced = table.columns.filter(({ name }) => names.has(name)).map(({ name }) => name);
  if (replaced.length > 0) source.notice(`took ${listNames(replaced)} from ${from}, in place of its own.`);
  return { ...table, columns: [...table.columns.filter(({ name }) => !names.has(name)), ...columns] };
}

export function joinByRow(table: Table, { name, table: labels }: Labels, source: Source): Table {
  if (labels.rowCount !== table.rowCount) {
    throw source.error(
      `it has ${plural(table.rowCount, 'row')}, where ${name} has ${labels.rowCount}. Give one label for each row.`,
    );
  }
  return added(table, named(labels.columns), name, source);
}

const AMBIGUOUS = -1;

function spelled(path: string): string {
  return path.normalize().replaceAll('\\', '/').replace(/^\.\//, '');
}

/** Each file by its path, and by its name alone or without its extension where no other file has that. */
function fileFinder(files: readonly string[]): (value: string | number | null) => number | undefined {
  const paths = files.map(spelled);
  const short = new Map<string, number>();
  for (const [index, path] of paths.entries()) {
    const name = path.slice(path.lastIndexOf('/') + 1);
    const stem = name.replace(/\.\w+$/, '');
    const forms = [name, stem, path.replace(/\.\w+$/, ''), stem.replace(/^0+(?=\d+$)/, '')];
    for (const form of new Set(forms)) short.set(form, short.has(form) ? AMBIGUOUS : index);
  }
  const exact = new Map(paths.map((path, index) => [path, index]));
  return (value) => {
    const path = spelled(String(value));
    const name = path.slice(path.lastIndexOf('/') + 1);
    const index = exact.get(path) ?? short.get(path) ?? short.get(name);
    return value === null || index === AMBIGUOUS ? undefined : index;
  };
}

/** Matches the rows of `labels` to `files` by its column that names the most of them. */
export function joinByFile(table: Table, files: readonly string[], labels: Labels, source: Source): Table {
  const find = fileFinder(files);
  const [key] = labels.table.columns
    .map((column) => {
      const places = Array.from<string | number | null, number | undefined>(column.values, find);
      return { column, places, count: new Set(places.filter((place) => place !== undefined)).size };
    })
    .sort((a, b) => b.count - a.count);
  if (key.count === 0) {
    throw source.error(
      `no column of ${labels.name} names its images, such as ${quote(files[0])}. Add one, or move that file away.`,
    );
  }

  const rows: (number | undefined)[] = files.map(() => undefined);
  for (const [row, place] of key.places.entries()) {
    if (place === undefined) continue;
    if (rows[place] !== undefined)
      throw source.error(`${labels.name} names ${quote(files[place])} twice. Keep one row for each image.`);
    rows[place] = row;
  }
  const missing = files.filter((_, place) => rows[place] === undefined);
  if (missing.length > 0)
    source.notice(`${labels.name} has no row for ${plural(missing.length, 'image')}: ${listNames(missing)}.`);
  const spare = labels.table.rowCount - key.count;
  if (spare > 0)
    source.notice(`skipped ${plural(spare, 'row')} of ${labels.name} for which it has no image.`);

  const reordered = (column: Column): Column =>
    column.type === 'category'
      ? { ...column, values: rows.map((row) => (row === undefined ? null : column.values[row])) }
      : {
          ...column,
          values: Float64Array.from(rows, (row) => (row === undefined ? NaN : column.values[row])),
        };
  const others = labels.table.columns.filter((column) => column !== key.column);
  return added(table, named(others).map(reordered), labels.name, source);
}
