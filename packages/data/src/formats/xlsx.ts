import { zipSync } from 'fflate';
import { readSheet } from 'read-excel-file/universal';
import { Parser } from 'saxen';
import { listNames } from '../infer/column-names.js';
import { countFilled, type Grid, type Row } from '../infer/grid.js';
import { positionalGrid } from '../infer/positional-grid.js';
import { quote, type Source } from '../source.js';
import { cellOf, dateCell, type Scalar } from './cells.js';
import { formatLimits, measure, valueBudget } from './limits.js';
import type { FormatInput } from './options.js';
import { unzip } from './unzip.js';
import { zipDirectory } from './zip-directory.js';

interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** A sheet may be a chart instead. */
  readonly hasCells: boolean;
}

const mostRows = 1 << 20;
const neededPart = /^xl\/(?!drawings|charts|pivot|theme|external|calcChain).*\.xml(?:\.rels)?$/;

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Calls `visit` for each opening tag, with the prefixes of namespaces taken off. */
function eachTag(
  xml: Uint8Array,
  visit: (tag: string, attribute: (name: string) => string | undefined) => void,
): void {
  const parser = new Parser().on('openTag', (tag, attributes, decode) =>
    visit(withoutPrefix(tag), (wanted) => {
      const all = attributes();
      const key = Object.keys(all).findLast((name) => withoutPrefix(name) === wanted);
      return key === undefined ? undefined : decode(all[key]);
    }),
  );
  parser.parse(new TextDecoder().decode(xml));
}

/** The cells from A1 to the furthest value. A sheet is read into a full rectangle, however few of them are filled. */
function area(xml: Uint8Array): number {
  let [rowCount, column, lastRow, lastColumn] = [0, 0, 0, 0];
  eachTag(xml, (tag, attribute) => {
    if (tag === 'row' || tag === 'c') {
      const address = attribute('r') ?? String(rowCount + (tag === 'row' ? 1 : 0));
      const [, letters, row] = /^([A-Z]{0,3})(\d+)$/.exec(address) ?? [];
      if (!(Number(row) <= mostRows)) throw new Error(`no sheet has a cell ${quote(address)}`);
      rowCount = Math.max(rowCount, Number(row));
      column = [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);
    } else if (tag === 'v' || tag === 'is') {
      [lastRow, lastColumn] = [rowCount, Math.max(lastColumn, column)];
    }
  });
  return lastRow * lastColumn;
}

function sheetsOf(parts: ReadonlyMap<string, Uint8Array>): Sheet[] {
  const [workbook, relations] = [parts.get('xl/workbook.xml'), parts.get('xl/_rels/workbook.xml.rels')];
  if (!workbook || !relations) throw new Error('it holds no workbook');
  const worksheets = new Set<string | undefined>();
  eachTag(relations, (_, attribute) => {
    if (attribute('Type')?.endsWith('/worksheet')) worksheets.add(attribute('Id'));
  });
  const sheets: Sheet[] = [];
  eachTag(workbook, (tag, attribute) => {
    if (tag !== 'sheet') return;
    const isHidden = /hidden/i.test(attribute('state') ?? '');
    sheets.push({ name: attribute('name') ?? '', isHidden, hasCells: worksheets.has(attribute('id')) });
  });
  return sheets;
}

function findSheet(sheets: readonly Sheet[], wanted: string | number, source: Source): Sheet {
  const loose = (name: string | number): string => String(name).trim().toLowerCase();
  const named =
    typeof wanted === 'string' ? sheets.find(({ name }) => loose(name) === loose(wanted)) : undefined;
  const sheet = named ?? sheets[Number(wanted) - 1];
  if (sheet) return sheet;
  throw source.error(
    `it has no sheet ${quote(String(wanted))}. Set the sheet option to one of ` +
      `${listNames(sheets.map(({ name }) => name))}, or to a number from 1 to ${sheets.length}.`,
  );
}

/** Excel counts in days, which keeps times only to about a microsecond, and puts a bare time on its day zero. */
function sheetCell(value: unknown): Scalar {
  if (!(value instanceof Date)) return cellOf(value);
  const time = value.getTime();
  const second = Math.round(time / 1000) * 1000;
  const rounded = Math.abs(time - second) <= 1 ? second : time;
  return value.getUTCFullYear() < 1900 ? new Date(rounded).toISOString().slice(11, 19) : dateCell(rounded);
}

/** The rows that hold something, without the empty margin to their left. */
function filledRows(data: readonly (readonly unknown[])[]): Row[] {
  const margin = data.reduce((least, row) => {
    const first = row.findIndex((value) => value !== null);
    return first < 0 ? least : Math.min(least, first);
  }, Infinity);
  const rows: Row[] = [];
  for (const [index, values] of data.entries()) {
    const cells = values.slice(margin).map(sheetCell);
    const emptyAbove = index - (rows.at(-1)?.position ?? index);
    if (countFilled(cells) > 0) rows.push({ cells, position: index + 1, emptyAbove });
  }
  return rows;
}

/** Reads the chosen sheet of a workbook, or else the first that is visible and not empty. */
export async function read({ bytes, options, source }: FormatInput): Promise<Grid> {
  const entries = zipDirectory(bytes).filter(({ name }) => neededPart.test(name));
  const parts = unzip(entries, bytes.length, source);
  const sheets = sheetsOf(parts);
  for (const xml of parts.values())
    valueBudget(bytes.length, source, formatLimits.heldValues).spend(area(xml));
  // The library trusts the sizes in an archive, so it is given one of the parts that were checked.
  const checked = zipSync(Object.fromEntries(parts), { level: 0 }).buffer as ArrayBuffer;

  const { sheet: wanted } = options;
  const visible = sheets.filter(({ isHidden, hasCells }) => hasCells && !isHidden);
  for (const sheet of wanted === undefined ? visible : [findSheet(sheets, wanted, source)]) {
    const data = sheet.hasCells ? await readSheet(checked, sheets.indexOf(sheet) + 1) : [];
    measure(data, valueBudget(bytes.length, source), source);
    const rows = filledRows(data);
    if (rows.length === 0) continue;
    const others = visible.filter((other) => other !== sheet).map(({ name }) => name);
    if (wanted === undefined && others.length > 0) {
      source.notice(`read the sheet ${quote(sheet.name)}. Set the sheet option for ${listNames(others)}.`);
    }
    const input = { rows: () => rows, impliesPoint: true, raggedAdvice: 'Clear the cells beside the table.' };
    return { ...positionalGrid(input, options.header, source), unit: 'row' };
  }
  throw source.error(
    wanted === undefined ? 'its sheets are empty.' : `the sheet ${quote(String(wanted))} is empty.`,
  );
}
