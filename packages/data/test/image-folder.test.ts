import { mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { encode } from 'fast-png';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { decodeImage, encodePng, tileImages } from '../src/images/index.js';
import { findColumn } from '../src/index.js';
import { readTable } from '../src/node/index.js';
import { fixture } from './fixture-files.js';

let folder: string;

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), 'thalweg-images-'));
});
afterEach(() => rm(folder, { recursive: true }));

async function put(path, bytes) {
  await mkdir(dirname(join(folder, path)), { recursive: true });
  await writeFile(join(folder, path), bytes);
}

test('sub-folders are labels, and grey images join coloured ones', async () => {
  await put('7/a.PNG', fixture('color.png'));
  await put('0/b.png', fixture('grey.png'));
  await put('0/c.png', fixture('grey.jpg'));
  await put('0/._b.png', 'hidden');
  await put('notes.txt', 'other');
  const notices = [];
  const table = await readTable(folder, { onNotice: (notice) => notices.push(notice) });
  expect(table.columns).toHaveLength(2 * 3 * 3 + 1);
  expect(findColumn(table, 'label')).toMatchObject({ type: 'category', values: ['0', '0', '7'] });
  expect([...findColumn(table, 'pixel_2_1_g').values]).toEqual([153, expect.closeTo(153, -0.5), 102]);
  expect(notices).toEqual([`${folder}: skipped 1 other file: "notes.txt".`]);
});

test('a flat folder has no labels', async () => {
  await put('a.png', fixture('grey.png'));
  expect((await readTable(folder)).columns.at(-1).name).toBe('pixel_2_3');
  await expect(readTable(folder, { header: true })).rejects.toThrow('does not apply to a folder of images');
});

test('names the image that does not fit', async () => {
  await put('a.png', fixture('grey.png'));
  await put('b.png', encode({ width: 1, height: 1, channels: 1, data: Uint8Array.of(0) }));
  await expect(readTable(folder)).rejects.toThrow('"b.png" is 1 × 1 pixels, where "a.png" is 3 × 2');
  await put('b.png', fixture('grey.png').subarray(0, 40));
  await expect(readTable(folder)).rejects.toThrow('b.png: it is damaged');
});

test('a loop of links is refused', async () => {
  await symlink(folder, join(folder, 'again'));
  await expect(readTable(folder)).rejects.toThrow('deeper than the limit of 8 folders');
});

const lastColumns = (table, count) =>
  Object.fromEntries(table.columns.slice(-count).map(({ name, values }) => [name, [...values]]));

test('a text file beside an image is its caption', async () => {
  for (const name of ['a', 'b', 'c']) await put(`${name}.png`, fixture('grey.png'));
  await put('a.txt', '\ufeffa red\r\nshoe\r\n');
  await put('b.txt', '');
  const notices = [];
  const table = await readTable(folder, { fileNames: true, onNotice: (notice) => notices.push(notice) });
  expect(lastColumns(table, 1)).toEqual({ caption: ['a red shoe', null, null] });
  expect(table.columns[0]).toEqual({ name: 'file', type: 'category', values: ['a.png', 'b.png', 'c.png'] });
  expect(notices).toEqual([]);
});

test.each([
  ['metadata.csv', 'text,file_name\nsecond,images/002.png\nfirst,./images/001.png\n'],
  ['metadata.jsonl', '{"file":"images\\\\002.png","text":"second"}\n{"file":"001.png","text":"first"}\n'],
  ['captions.csv', 'id,text\n2,second\n1,first\n'],
])('%s adds its columns by file name', async (name, text) => {
  for (const image of ['001', '002']) await put(`images/${image}.png`, fixture('grey.png'));
  await put(name, text);
  expect(lastColumns(await readTable(folder), 2)).toEqual({
    label: ['images', 'images'],
    text: ['first', 'second'],
  });
});

test('labels that do not line up with the images are named', async () => {
  for (const name of ['a', 'b']) await put(`${name}.png`, fixture('grey.png'));
  const notices = [];
  const read = async (text) => {
    await put('mine.csv', text);
    return readTable(folder, {
      labels: join(folder, 'mine.csv'),
      onNotice: (notice) => notices.push(notice),
    });
  };
  expect(lastColumns(await read('file,age\nb.png,3\nz.png,4\n'), 1)).toEqual({ age: [NaN, 3] });
  expect(notices.join()).toMatch(/no row for 1 image: "a.png".*skipped 1 row/);
  await expect(read('file,age\nb.png,3\nb.png,4\n')).rejects.toThrow('names "b.png" twice');
  await expect(read('file,age\nx.png,3\n')).rejects.toThrow('names its images, such as "a.png"');
});

test('an array keeps the shape of its rows, and takes labels row by row', async () => {
  const idx = (shape, values) =>
    Uint8Array.of(0, 0, 8, shape.length, ...shape.flatMap((n) => [0, 0, 0, n]), ...values);
  await put('images.idx', idx([2, 1, 2], [1, 2, 3, 4]));
  await put('two.idx', idx([2], [7, 9]));
  await put('three.idx', idx([3], [7, 9, 8]));
  const read = (name) => readTable(join(folder, 'images.idx'), { labels: join(folder, name) });
  const table = await read('two.idx');
  expect(table.columns[0].arrayShape).toEqual([1, 2]);
  expect(lastColumns(table, 3)).toEqual({ c1: [1, 3], c2: [2, 4], label: [7, 9] });
  await expect(read('three.idx')).rejects.toThrow(/it has 2 rows, where .*three.idx has 3/);
});

test('tiles come back from a PNG as they were set', () => {
  const tile = (level) => ({ height: 1, width: 1, channels: 3, values: Uint8Array.of(level, 0, 255) });
  const grid = decodeImage(encodePng(tileImages([1, 2, 3].map(tile), { gap: 0 })));
  expect(grid).toEqual({
    height: 2,
    width: 2,
    channels: 3,
    values: Uint8Array.of(1, 0, 255, 2, 0, 255, 3, 0, 255, 128, 128, 128),
  });
  expect(() => tileImages([tile(1), grid])).toThrow('images[1] is 2 × 2 × 3, where the first is 1 × 1 × 3');
  expect(() => encodePng({ ...grid, width: 3 })).toThrow('2 × 3 × 3 values, got 12');
});
