import { isVectorName, vectorSpreader } from '../formats/vectors.js';
import { type Cell, type Grid, type Row, trim } from '../infer/grid.js';
import { positionalGrid } from '../infer/positional-grid.js';
import { type KeyedRow, recordGrid } from '../infer/record-grid.js';
import type { ParseTableOptions } from '../parse-options.js';
import { plural, quote, type Source } from '../source.js';
import type { Text } from '../text/blocks.js';
import { type Json, JsonScanner, type Located } from './scan.js';

type JsonObject = Map<string, Json>;

function isObject(value: Json | undefined): value is JsonObject {
  return value instanceof Map;
}

/** An array or object inside a cell is kept as its JSON text. */
function toCell(value: Json): Cell {
  if (value === null || typeof value === 'number') return value;
  if (typeof value !== 'object') return trim(String(value));
  return JSON.stringify(value, (_, inner) => (isObject(inner) ? Object.fromEntries(inner) : inner));
}

function fromRecords(items: () => Iterable<Located>, unit: Grid['unit'], source: Source): Grid {
  function* keyedRows(): Iterable<KeyedRow> {
    const spread = vectorSpreader<Json>(source);
    for (const { value, line } of items()) {
      if (!isObject(value)) throw source.error('expected an object, like the first row.', `${unit} ${line}`);
      const entries = spread(value, () => `${unit} ${line}`);
      yield { entries: entries.map(([name, inner]) => [name, toCell(inner)] as const), position: line };
    }
  }
  return recordGrid(keyedRows, unit);
}

function fromArrays(items: () => Iterable<Located>, header: boolean | undefined, source: Source): Grid {
  function* rows(): Iterable<Row> {
    for (const { value, line } of items()) {
      if (isObject(value))
        throw source.error('found an object, though the first row is not one.', `line ${line}`);
      const cells = Array.isArray(value) ? value.map(toCell) : [toCell(value)];
      if (cells.length > 0) yield { cells, position: line };
    }
  }
  const raggedAdvice = 'Give every row as many, with null for a gap.';
  return positionalGrid({ rows, impliesPoint: true, raggedAdvice }, header, source);
}

/** Rows that have no lines of their own go by their number. */
function numbered(values: readonly Json[]): () => Located[] {
  return () => values.map((value, index) => ({ value, line: index + 1 }));
}

function fromColumns(columns: ReadonlyArray<readonly [string, readonly Json[]]>, source: Source): Grid {
  const [[firstName, { length }]] = columns;
  for (const [name, values] of columns) {
    if (values.length !== length) {
      throw source.error(
        `${quote(name)} has ${plural(values.length, 'value')}, where ${quote(firstName)} has ${length}. ` +
          'Give every column as many, with null for a gap.',
      );
    }
  }
  if (columns.some(([name, values]) => isVectorName(name) && values.some(Array.isArray))) {
    const records = columns[0][1].map(
      (_, row) => new Map(columns.map(([name, values]) => [name, values[row]])),
    );
    return fromRecords(numbered(records), 'row', source);
  }
  return {
    unit: 'row',
    impliesPoint: true,
    names: columns.map(([name]) => name),
    *rows() {
      for (let row = 0; row < length; row++) {
        yield { cells: columns.map(([, values]) => toCell(values[row])), position: row + 1 };
      }
    },
  };
}

/** A file that is one object: a wrapper round its records, its columns as arrays or by row label, or a single record. */
function fromObject(root: JsonObject, source: Source): Grid {
  const members = [...root];
  const lists = members.filter((member): member is [string, Json[]] => Array.isArray(member[1]));
  const tables = lists.filter(([, values]) => isObject(values[0]));
  if (tables.length === 1) {
    const [[name, records]] = tables;
    if (root.size > 1) source.notice(`read the rows under ${quote(name)}, and skipped what is beside them.`);
    return fromRecords(numbered(records), 'row', source);
  }
  if (tables.length > 1 || lists.some(([name, values]) => Array.isArray(values[0]) && !isVectorName(name))) {
    throw source.error('it is not one table. Save the rows alone, as an array with one object each.');
  }
  if (lists.length > 0 && lists.length === root.size) return fromColumns(lists, source);

  const labelled = members.filter((member): member is [string, JsonObject] => isObject(member[1]));
  if (labelled.length === 0 || labelled.length < root.size)
    return fromRecords(numbered([root]), 'row', source);
  const labels = [...new Set(labelled.flatMap(([, values]) => [...values.keys()]))];
  if (!labels.every((label) => /^\d+$/.test(label))) {
    source.notice('took each inner object for a row, and skipped its key.');
    return fromRecords(numbered([...root.values()]), 'row', source);
  }
  function* keyedRows(): Iterable<KeyedRow> {
    for (const [index, label] of labels.entries()) {
      const entries = labelled.map(([name, values]) => [name, toCell(values.get(label) ?? null)] as const);
      yield { entries, position: index + 1 };
    }
  }
  return recordGrid(keyedRows, 'row');
}

/** A grid over the rows of another format, which are records, arrays or single values as they are in JSON. */
export function sequenceGrid(
  items: () => Iterable<Located>,
  header: boolean | undefined,
  source: Source,
): Grid {
  const [first] = items();
  if (!isObject(first?.value)) return { ...fromArrays(items, header, source), unit: 'row' };
  if (header === false) throw source.error('its records name their columns. Leave the header option out.');
  return fromRecords(items, 'row', source);
}

/** A grid over a value of another format, in any shape that a JSON file may have. */
export function valueGrid(root: Json[] | JsonObject, header: boolean | undefined, source: Source): Grid {
  if (Array.isArray(root)) return sequenceGrid(numbered(root), header, source);
  if (header === false) throw source.error('its keys name its columns. Leave the header option out.');
  return fromObject(root, source);
}

/** Whether the text is a single array, rather than the first of several lines of them. */
function isOneArray(scanner: JsonScanner): boolean {
  if (scanner.peek() !== '[') return false;
  for (const _item of scanner.items());
  return scanner.peek() === undefined;
}

/** Reads JSON or JSON Lines. Rows in an array or on lines are read one at a time, and never all held. */
export function jsonGrid(text: Text, { delimiter, header }: ParseTableOptions, source: Source): Grid {
  if (delimiter !== undefined) throw source.error('JSON has no delimiter. Leave the delimiter option out.');
  const scanner = (): JsonScanner => new JsonScanner(text, source);
  const inArray = isOneArray(scanner());
  const items = (): Iterable<Located> => (inArray ? scanner().items() : scanner().sequence());

  const [first, second] = items();
  if (!isObject(first?.value)) {
    if (!inArray && Array.isArray(first?.value) && first.value.some(isObject)) {
      throw source.error('there is more after the array of rows. Keep one array.', `line ${second.line}`);
    }
    return fromArrays(items, header, source);
  }
  if (header === false) throw source.error('its objects name their columns. Leave the header option out.');
  return inArray || second ? fromRecords(items, 'line', source) : fromObject(first.value, source);
}
