import { type ColumnData, type FileMetaData, parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { getTreePath } from 'hyparquet/src/schema.js';
import type { Grid } from '../infer/grid.js';
import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';
import { ByteReader, latin1 } from './bytes.js';
import { type Block, blockGrid, cellOf, integerCell } from './cells.js';
import { byteBudget, checkNesting, checkShape, measure, valueBudget } from './limits.js';
import type { FormatInput } from './options.js';
import { checkPages, compressors } from './parquet-pages.js';
import { checkThrift } from './thrift.js';
import { isFeatureList, isVectorName, unevenVector, vectorNames } from './vectors.js';

/** The column in which pandas keeps row labels that have no name. */
const pandasIndex = /^__index_level_\d+__$/;

/** Columns are decoded in batches of about this many cells, so that few are held as JavaScript objects at once. */
const batchCells = 500_000;

type Values = readonly unknown[] | Float64Array;

function checkFooter(bytes: Uint8Array, source: Source): void {
  const reader = new ByteReader(bytes);
  reader.skip(Math.max(0, bytes.length - 8));
  const length = reader.unsigned(4);
  const magic = latin1(reader.take(4));
  if (magic === 'PARE') throw source.error('it is encrypted. Save it without encryption.');
  if (magic !== 'PAR1' || length > bytes.length - 8) throw new Error('its end is missing');
  checkThrift(bytes.subarray(-8 - length, -8), source);
}

/** Holds all that the file declares to the limits, and its pages to what it declares. */
function checkContents(
  bytes: Uint8Array,
  { schema, row_groups: groups }: FileMetaData,
  source: Source,
): void {
  const chunks = groups.flatMap(({ columns, num_rows: rowCount }) =>
    columns.map(({ meta_data: column }) => {
      if (!column || !(rowCount >= 0 && column.num_values >= rowCount))
        throw new Error('a column is missing');
      return column;
    }),
  );
  const values = valueBudget(bytes.length, source);
  for (const column of chunks) values.spend(Number(column.num_values));
  const budget = byteBudget(bytes.length, source);
  const tree = parquetSchema({ schema });
  for (const column of chunks) {
    checkNesting(column.path_in_schema.length, source);
    if (Number(column.num_values) === 0) continue;
    const reader = new ByteReader(bytes);
    reader.skip(Number(column.dictionary_page_offset || column.data_page_offset));
    const path = getTreePath(tree, column.path_in_schema);
    checkPages(reader.take(Number(column.total_compressed_size)), column, path, budget, source);
  }
}

async function readColumns(
  file: ArrayBuffer,
  metadata: FileMetaData,
  names: string[],
): Promise<Map<string, unknown[]>> {
  const chunks: ColumnData[] = [];
  await parquetRead({ file, metadata, columns: names, compressors, onChunk: (chunk) => chunks.push(chunk) });
  const columns = new Map(names.map((name): [string, unknown[]] => [name, []]));
  for (const { columnName, columnData } of chunks.sort((a, b) => a.rowStart - b.rowStart)) {
    const values = columns.get(columnName) ?? [];
    for (const value of columnData) values.push(value);
  }
  return columns;
}

/** Numbers take a fraction of the memory in a typed array. */
function compact(values: readonly unknown[]): Values {
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row] ?? Number.NaN;
    const cell = typeof value === 'bigint' ? integerCell(value) : value;
    if (typeof cell !== 'number') return values;
    numbers[row] = cell;
  }
  return numbers;
}

function scalarBlock(name: string, values: Values): Block {
  return { names: [name], cell: (row) => cellOf(values[row]) };
}

function vectorBlock(name: string, values: Values, source: Source): Block {
  const first = values.find((value) => Array.isArray(value) && value.length > 0);
  if (!Array.isArray(first)) return scalarBlock(name, values);
  for (const [row, value] of values.entries()) {
    if (Array.isArray(value) && value.length > 0 && value.length !== first.length) {
      throw unevenVector(name, value.length, first.length, `row ${row + 1}`, source);
    }
  }
  checkShape(values.length, first.length, source);
  const lists = values as readonly (unknown[] | null)[];
  return { names: vectorNames(name, first.length), cell: (row, column) => cellOf(lists[row]?.[column]) };
}

export async function read({ bytes, source }: FormatInput): Promise<Grid> {
  checkFooter(bytes, source);
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const rowCount = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  if (rowCount !== Number(metadata.num_rows)) throw new Error('its counts of rows disagree');
  const allNames = parquetSchema(metadata).children.map(({ element }) => element.name);
  const names = allNames.filter((name) => !pandasIndex.test(name));
  if (names.length < allNames.length) source.notice('skipped the row labels that pandas saved.');
  checkShape(rowCount, names.length, source);
  valueBudget(bytes.length, source).spend(rowCount * names.length);
  checkContents(bytes, metadata, source);

  if (new Set(names).size < names.length)
    throw source.error('two of its columns have the same name. Rename one.');

  const budget = valueBudget(bytes.length, source, 2 * tableLimits.cells);
  const columns: { name: string; values: Values }[] = [];
  const step = Math.ceil(batchCells / Math.max(rowCount, 1));
  for (let at = 0; at < names.length; at += step) {
    for (const [name, values] of await readColumns(file, metadata, names.slice(at, at + step))) {
      if (values.length !== rowCount) throw new Error('its columns differ in length');
      measure(values, budget, source);
      columns.push({ name, values: compact(values) });
    }
  }
  const hasFeatures = columns.some(({ name, values }) => name === 'features' && values.some(isFeatureList));
  const blocks = columns.map(({ name, values }) =>
    hasFeatures && isVectorName(name) ? vectorBlock(name, values, source) : scalarBlock(name, values),
  );
  return blockGrid(blocks, rowCount, source);
}
