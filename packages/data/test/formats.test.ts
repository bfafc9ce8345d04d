import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { unlz4Hadoop } from '../src/formats/lz4.js';
import { decodeTable, parseTable, recordsFromTable } from '../src/index.js';
import { fixture, fixturesLike } from './fixture-files.js';

const read = (name, options = {}) => decodeTable(fixture(name), options);
const rowsOf = ({ rowCount, columns }) =>
  Array.from({ length: rowCount }, (_, row) => columns.map(({ values }) => values[row]));
const namesOf = ({ columns }) => columns.map(({ name }) => name);
const contentsOf = ({ columns }) => columns.map(({ name, type, values }) => ({ name, type, values }));

const birds = contentsOf(
  parseTable(`species,mass,eggs,tag,ringed,seen
Adélie,3.75,2,9007199254740993,true,2024-02-29
Gentoo,,0,1,false,1969-12-31
,-0.5,70000,2,true,
Gentoo,5.125,-1,3,true,2000-01-01`),
);
const moment = Date.UTC(2024, 2, 1, 12, 30, 15);

test.each(fixturesLike(/^birds/))('%s is told by its content, and gives what the CSV gives', async (name) => {
  expect(contentsOf(await read(name, { name: 'misnamed.csv' }))).toEqual(birds);
});

test.each(fixturesLike(/^birds.*(?<!gz)$/))('%s gives the same when gzipped', async (name) => {
  expect(contentsOf(await decodeTable(gzipSync(fixture(name))))).toEqual(birds);
});

test('text is read as text under any name', async () => {
  expect(contentsOf(await read('birds.csv', { name: 'export.xlsx' }))).toEqual(birds);
  expect(namesOf(await decodeTable(Buffer.from('PAR1,Obj\n1,2')))).toEqual(['PAR1', 'Obj']);
});

test('the name tells a format that has no signature', async () => {
  const pickle = Buffer.from('](K\x01K\x02e.', 'latin1');
  expect(rowsOf(await decodeTable(gzipSync(pickle), { name: 'x.pkl.gz' }))).toEqual([[1], [2]]);
});

test.each([
  ['birds.csv', { format: 'parquet' }, 'is not a Parquet file'],
  ['birds.csv', { format: 'orc' }, 'must be one of csv, json, xlsx'],
  ['birds.csv', { sheet: 1 }, 'the sheet option does not apply to CSV'],
  ['birds.npy', { delimiter: ';' }, 'the delimiter option does not apply to an NPY file'],
  ['birds.xlsx', { sheet: 'Fish' }, 'one of "Old", "Chart", "Blank", "Birds", "Bare"'],
  ['birds.xlsx', { sheet: 'Blank' }, 'the sheet "Blank" is empty'],
  ['bzip2.avro', {}, 'its codec is "bzip2"'],
  ['objects.npy', {}, 'pickled Python objects'],
  ['split.npz', {}, '"x_test" has 1 row, where "x" has 2. Set the arrays option'],
  ['split.npz', { arrays: ['z'] }, 'no array "z"'],
  ...fixturesLike(/^code/).map((name) => [name, {}, 'names the Python code "datetime.date"']),
])('%s with %o is refused', async (name, options, message) => {
  await expect(read(name, options)).rejects.toThrow(message);
});

test('a workbook tells which sheet was read, and what was skipped', async () => {
  const notices = [];
  await read('birds.xlsx', { onNotice: (notice) => notices.push(notice) });
  expect(notices.join('\n')).toMatch(/read the sheet "Birds".*"Bare".*Survey of the colony.*1 empty row/s);
});

test.each([' bare', 5, '5'])('the sheet %o has no header, and numbers stored as text', async (sheet) => {
  const table = await read('birds.xlsx', { sheet });
  expect(namesOf(table)).toEqual(['c1', 'c2', 'c3', 'c4']);
  expect(rowsOf(table)).toEqual([
    [1, 2.5, moment, '08:05:00'],
    [3, 4.25, Number.NaN, '17:00:01'],
  ]);
});

test('LZ4 is read bare, in the blocks of Hadoop, and empty', () => {
  const block = [0x20, 7, 8];
  const framed = [0, 0, 0, 2, 0, 0, 0, 3, ...block];
  expect([...unlz4Hadoop(Uint8Array.from(block), 2)]).toEqual([7, 8]);
  expect([...unlz4Hadoop(Uint8Array.of(...framed, ...framed), 4)]).toEqual([7, 8, 7, 8]);
  expect(unlz4Hadoop(Uint8Array.of(0), 0)).toHaveLength(0);
  const backwards = Uint8Array.of(0, 0, 0, 0, 0xff, 0xff, 0xff, 0xf8, 0);
  expect(() => unlz4Hadoop(backwards, 2)).toThrow('out of range');
});

test('decimals, timestamps and nested values', async () => {
  const shared = [-12.34, moment, '{"a":[1,2]}'];
  expect(rowsOf(await read('types.parquet'))).toEqual([shared]);
  expect(rowsOf(await read('types.avro'))).toEqual([[...shared, 'L', 'S', 'ab', Number.NaN]]);
});

describe('records of features and labels', () => {
  const fromJson = async (value) => recordsFromTable(await decodeTable(Buffer.from(JSON.stringify(value))));

  test.each(fixturesLike(/^samples/))('%s', async (name) => {
    expect(recordsFromTable(await read(name))).toEqual([
      { features_1: 1.5, features_2: 3.25, features_3: -22, labels: 'cat' },
      { features_1: 2, features_2: -0.5, features_3: 16, labels: 'dog' },
    ]);
  });

  test('JSON, by rows or by columns', async () => {
    const expected = [{ features_1: 1, features_2: 2, label: 'cat' }];
    expect(await fromJson([{ features: [1, 2], label: 'cat' }])).toEqual(expected);
    expect(await fromJson({ features: [[1, 2]], label: ['cat'] })).toEqual(expected);
    expect(await fromJson([{ features: [1], labels: [3, 4] }])).toEqual([
      { features: 1, labels_1: 3, labels_2: 4 },
    ]);
  });

  test('other lists under those names stay as their JSON text', async () => {
    const rows = [
      { features: ['wifi', 'pool'], labels: ['a'] },
      { features: ['wifi'], labels: [] },
    ];
    expect((await fromJson(rows))[1]).toEqual({ features: '["wifi"]', labels: '[]' });
  });

  test('must be of one length', async () => {
    await expect(fromJson([{ features: [1, 2] }, { features: [1] }])).rejects.toThrow(
      '"features" has 1 value, where the rows above have 2',
    );
  });
});

test.each(fixturesLike(/^counting/))('%s is flattened in row-major order', async (name) => {
  const table = await read(name);
  expect(namesOf(table)).toEqual(['c1', 'c2', 'c3', 'c4', 'c5', 'c6']);
  expect(rowsOf(table)).toEqual([
    [0, 1, 2, 3, 4, 5],
    [6, 7, 8, 9, 10, 11],
  ]);
});

test('the arrays option picks and orders the arrays of an archive', async () => {
  const table = await read('split.npz', { arrays: ['y', 'x'] });
  expect(namesOf(table)).toEqual(['y', 'x_1', 'x_2']);
  expect(rowsOf(table)[1]).toEqual([8, 6, 7]);
});

test('lines stay as they were written', async () => {
  const bytes = Buffer.from('\ufeffNA\r\n\r\n  a, "b\r12\n', 'utf16le');
  expect((await decodeTable(bytes, { format: 'lines' })).columns).toEqual([
    { name: 'text', type: 'category', values: ['NA', '  a, "b', '12'] },
  ]);
});

const grey = [0, 51, 102, 153, 204, 255];
const color = grey.flatMap((value) => [value, 255 - value, value / 3]);

test.each([
  ...fixturesLike(/^grey/).map((name) => [name, grey]),
  ...fixturesLike(/^color/).map((name) => [name, color]),
  ['black-and-white.png', [0, 0, 0, 255, 255, 255]],
])('%s gives its pixels', async (name, pixels) => {
  const [row] = rowsOf(await read(name));
  expect(row).toHaveLength(pixels.length);
  // At its best quality, JPEG still rounds each channel and each coefficient.
  const allowed = name.endsWith('.jpg') ? 3 : 0;
  expect(Math.max(...row.map((value, at) => Math.abs(value - pixels[at])))).toBeLessThanOrEqual(allowed);
});
