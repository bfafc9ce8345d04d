import { describe, expect, test } from 'vitest';
import {
  findColumn,
  formatCsv,
  parseTable,
  recordsFromTable,
  tableFromColumns,
  tableFromRecords,
} from '../src/index.js';

function read(input, options = {}) {
  const notices = [];
  const table = parseTable(input, { ...options, onNotice: (notice) => notices.push(notice) });
  return { records: recordsFromTable(table), notices: notices.join('\n') };
}

const csv = 'name,size,count\nAnaïs,1.5,1200\nBo,,4\n';
const records = [
  { name: 'Anaïs', size: 1.5, count: 1200 },
  { name: 'Bo', size: null, count: 4 },
];

describe('one table, however it was saved', () => {
  test.each([
    ['UTF-8', Buffer.from(csv)],
    ['a byte-order mark', Buffer.from(`\ufeff${csv}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${csv}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(csv, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(csv, 'latin1')],
    ['decomposed accents', csv.normalize('NFD')],
    ['mixed line ends', csv.replace('\n', '\r').replace('\n', '\r\n')],
    ['tabs', csv.replaceAll(',', '\t')],
    ['semicolons and decimal commas', 'name;size;count\nAnaïs;1,5;1.200\nBo;;4'],
    ['a declared delimiter', `sep=:\n${csv.replaceAll(',', ':')}`],
    ['aligned columns', 'name   size  count\nAnaïs   1.5   1200\nBo       NA      4'],
    ["NumPy's header", '# name size count\nAnaïs 1.5 1200\nBo nan 4'],
    ['quotes and spaces', '"name", "size" ,count\n"Anaïs", 1.5 ,"1,200"\n Bo,#DIV/0!,４'],
    ['trailing separators', csv.replaceAll('\n', ',\n')],
    ['titles and empty rows', `Survey,,\n,,\n${csv}\n\n`],
    ['a row of units', csv.replace('\n', '\n,mm,per day\n')],
    ['a row of dashes', csv.replace('\n', '\n-,-,-\n')],
    ['a row with one unit', csv.replace('\n', '\n,$,\n')],
    ['a row of totals', `${csv}Total,1.5,1204\n`],
    ['a code fence', `\`\`\`csv\n${csv}\`\`\`\n`],
    ['JSON', JSON.stringify(records, null, 2)],
    ['JSON Lines', records.map((record) => JSON.stringify(record)).join('\n')],
    ['wrapped JSON', JSON.stringify({ version: 2, data: records })],
    ['JSON arrays', JSON.stringify([Object.keys(records[0]), ...records.map(Object.values)])],
    ['JSON columns', '{"name":["Anaïs","Bo"],"size":[1.5,NaN],"count":[1200,4],}'],
    ['JSON columns by row', '{"name":{"0":"Anaïs","1":"Bo"},"size":{"0":1.5},"count":{"0":1200,"1":4}}'],
  ])('%s', (_, input) => {
    expect(read(input).records).toEqual(records);
  });
});

test.each([
  [
    '# Source: a\n# Day: b\nx,y\n3.333,74\n2.283,62\n4.533,85\n1.125,50',
    { x: 3.333, y: 74 },
    'skipped 2 lines',
  ],
  ['Survey\nx,y\n1,2\n3,4\n5,6', { x: 1, y: 2 }, 'skipped 1 line'],
  ['# Source: a\n1,2\n3,4\n5,6', { c1: 1, c2: 2 }, 'looks like data'],
  ['x\n1,5\n2,25\n3', { x: 1.5 }, 'decimal comma'],
  ['x\n(mm)\n1\n2', { x: 1 }, 'as units'],
  ['x,y\n$5,1\n$6,2', { x: '$5', y: 1 }, 'values with a unit'],
  ['Start date\n45292', { 'Start date': 45292 }, "spreadsheet's dates"],
  ['x,x,\n1,2,3', { x: 1, x_2: 2, c3: 3 }, 'repeat a name'],
  ['2020,2021\n5,6', { 2020: 5, 2021: 6 }, 'for the column names'],
])('says what it guessed about %j', (text, first, notice) => {
  const result = read(text);
  expect(result.records[0]).toEqual(first);
  expect(result.notices).toContain(notice);
});

test.each(['Al,NA,NA', 'Al,-,-', 'Al,oops,', 'Al,<LOD,<LOD'])('does not take %s for units', (row) => {
  expect(parseTable(`name,x,y\n${row}\nBo,1,2\nCy,3,4`).rowCount).toBe(3);
});

test('keeps a row called Total unless it is the last and only one', () => {
  expect(read('sex,n\nF,1\nM,2\nTotal,3.50\nF,4\nTotal,4').records.map(({ n }) => n)).toEqual([
    1, 2, 3.5, 4, 4,
  ]);
  expect(parseTable('sex,n\nF,1\nM,2\nTotal,3', { header: true }).rowCount).toBe(3);
});

test('options settle what the file cannot', () => {
  expect(read('x;y\n1.234;2', { decimal: ',' }).records).toEqual([{ x: 1234, y: 2 }]);
  expect(read('7,9\n1,2', { header: true }).records).toEqual([{ 7: 1, 9: 2 }]);
  expect(read('x,y\nmm,kg\n1,2', { header: true }).records).toHaveLength(2);
  expect(read('a:b', { header: false, delimiter: ':' }).records).toEqual([{ c1: 'a', c2: 'b' }]);
  expect(read('[1],b\n2,3', { format: 'csv' }).records).toEqual([{ '[1]': 2, b: 3 }]);
  const cyrillic = Uint8Array.of(0x78, 0x0a, 0xec, 0xe8, 0xf0);
  expect(read(cyrillic, { encoding: 'windows-1251' }).records).toEqual([{ x: 'мир' }]);
  expect(() => read(cyrillic)).toThrow('line 2: this is not valid UTF-8');
});

test('codes stay text, and a stray word among numbers is located', () => {
  const { columns } = parseTable('zip,id,land,x\n007,1234567890123456789,NA,1\n12,2,DE,oops\n13,3,FR,3');
  expect(columns.map(({ values }) => values[0])).toEqual(['007', '1234567890123456789', 'NA', '1']);
  expect(columns[3].stray).toEqual({ where: 'line 3', value: 'oops', count: 1 });
});

test.each([
  [' \n', 'it is empty'],
  ['x,y\n', 'column names, but no rows'],
  ['[]', 'it has no rows'],
  ['x,y\n1,2\n3\n', 'line 3: found 1 value, where line 1 has 2'],
  ['x,y\n1,2\n"3,4\n', 'line 3: a quote opens here and never closes'],
  ['x;y\n1.234;2', 'Set the decimal option'],
  ['[{"x":1},\n{"x":', 'line 2: this is not valid JSON'],
  ['[{"x":1,"x":2}]', 'the name "x" twice'],
  ['['.repeat(100), 'nested deeper'],
  ['<!DOCTYPE html>', 'a web page'],
  [Buffer.from('PK\x03\x04'), 'a spreadsheet'],
  [new Uint8Array(64), 'binary'],
])('names the cause when it refuses an input (%#)', (input, cause) => {
  expect(() => parseTable(input)).toThrow(cause);
});

test('refuses an option that it does not know or cannot use', () => {
  expect(() => parseTable(csv, { separator: ';' })).toThrow('no option "separator"');
  expect(() => parseTable(csv, { encoding: 'gbk' })).toThrow('decoded already');
  expect(() => parseTable('[{"x":1}]', { delimiter: ';' })).toThrow('JSON has no delimiter');
});

test('a column may be called __proto__', () => {
  expect(Object.entries(read('[{"__proto__":1}]').records[0])).toEqual([['__proto__', 1]]);
});

test('findColumn forgives case and spaces, unless that is ambiguous', () => {
  const table = parseTable('Body Mass,x,X \n1,2,3');
  expect(findColumn(table, 'body  mass').name).toBe('Body Mass');
  expect(findColumn(table, 'X').values[0]).toBe(3);
  expect(findColumn(table, 'y')).toBeUndefined();
  expect(() => findColumn(table, ' x')).toThrow('could be "x" or "X"');
});

test('tables are built from records or from columns of one length', () => {
  const table = tableFromRecords([{ x: '2.5', on: true }, { x: 1 }]);
  expect(recordsFromTable(table)).toEqual([
    { x: 2.5, on: 'true' },
    { x: 1, on: null },
  ]);
  expect(() => tableFromRecords([{ x: [1] }])).toThrow('row 1: "x" must be');
  expect(() => tableFromColumns([table.columns[0], table.columns[0]])).toThrow('two columns are named "x"');
  expect(() => tableFromColumns([...table.columns, { name: 'y', type: 'category', values: [] }])).toThrow(
    '"y" has 0',
  );
});

test('formatCsv disarms formulas and leaves negative numbers alone', () => {
  const table = tableFromRecords(['=1+1', '@a', '-a', 'a;=b'].map((text) => ({ '+x': text, y: -1.5 })));
  expect(formatCsv(table)).toBe(`'+x,y\n'=1+1,-1.5\n'@a,-1.5\n'-a,-1.5\n"a;=b",-1.5\n`);
});
