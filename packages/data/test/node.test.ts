import { chmod, lstat, mkdtemp, readdir, readFile, rm, stat, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { readBytes, readTable, writeFileAtomic } from '../src/node/index.js';

let folder: string;
let path: string;

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), 'thalweg-data-'));
  path = join(folder, 'données 1.csv');
});
afterEach(() => rm(folder, { recursive: true }));

test('reads the table that was written', async () => {
  await writeFileAtomic(path, 'x\n1\n2\n');
  expect((await readTable(path)).columns).toEqual([
    { name: 'x', type: 'number', values: Float64Array.of(1, 2) },
  ]);
});

test('names the file and the cause when there is no table to read', async () => {
  await expect(readTable(path)).rejects.toThrow(`${path}: there is no such file`);
  await expect(readTable(folder)).rejects.toThrow(`${folder}: it is a folder`);
  await writeFile(path, '');
  await expect(readTable(path)).rejects.toThrow(`${path}: it is empty`);
  await writeFile(path, 'x,y\n');
  await expect(readTable(path)).rejects.toThrow(`${path}: it has column names, but no rows`);
});

test('readBytes holds to its limit', async () => {
  await writeFile(path, '1234');
  expect(await readBytes(path, { maxBytes: 4 })).toHaveLength(4);
  await expect(readBytes(path, { maxBytes: 3 })).rejects.toThrow('limit of 3 bytes');
});

test('replacing a file keeps its links and permissions', async () => {
  const link = join(folder, 'link');
  await writeFile(path, 'old');
  await chmod(path, 0o600);
  await symlink(path, link);
  await writeFileAtomic(link, 'new');
  expect(await readFile(path, 'utf8')).toBe('new');
  expect((await lstat(link)).isSymbolicLink()).toBe(true);
  expect((await stat(path)).mode & 0o777).toBe(0o600);
});

test('a write that fails leaves the old file and nothing else', async () => {
  await writeFile(path, 'old');
  function* interrupted() {
    yield 'half';
    throw new Error('interrupted');
  }
  await expect(writeFileAtomic(path, interrupted())).rejects.toThrow('interrupted');
  expect(await readFile(path, 'utf8')).toBe('old');
  expect(await readdir(folder)).toHaveLength(1);
});

test('names the cause when a path cannot be written', async () => {
  await expect(writeFileAtomic(folder, 'x')).rejects.toThrow('it is a folder');
  await expect(writeFileAtomic(join(folder, 'a', 'b'), 'x')).rejects.toThrow('its folder does not exist');
});
