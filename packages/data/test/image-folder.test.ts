import { mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { encode } from 'fast-png';
import { afterEach, beforeEach, expect, test } from 'vitest';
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
