import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { chunkNotices } from '../../src/chunk-notices.js';
import { mapRows } from '../../src/map-rows.js';

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'thalweg-streaming-'));
});
afterEach(() => rmSync(folder, { recursive: true }));

function inspect(input, ...flags) {
  const bin = fileURLToPath(new URL('../../bin/thalweg.js', import.meta.url));
  return spawnSync(process.execPath, [bin, 'inspect', '-', ...flags], { input, encoding: 'utf8' });
}

test('inspect gives the rows, and the type, gaps and mean of each column', () => {
  const { stdout } = inspect(
    gzipSync('name;mass;seen\nAl;1,5;01/02/2024\n;2;NA\nCy;;'),
    '--json',
    '--date-order=dmy',
  );
  expect(JSON.parse(stdout)).toEqual({
    rows: 3,
    columns: [
      { name: 'name', type: 'category', missing: 1, mean: null },
      { name: 'mass', type: 'number', missing: 1, mean: 1.75 },
      { name: 'seen', type: 'date', missing: 2, mean: null },
    ],
  });
});

test('inspect locates a stray word, and names the flag for an ambiguous date', () => {
  expect(inspect('x\n1\n2\noops').stdout).toMatch(/x +category +0 .*"oops" at line 4/);
  expect(inspect('day\n01/02/2024')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--date-order'),
  });
});

function longTable() {
  const [data, out] = [join(folder, 'data.csv'), join(folder, 'out.csv')];
  writeFileSync(data, `x,y\n${Array.from({ length: 110_000 }, (_, row) => `${row},a\n`).join('')}`);
  writeFileSync(out, 'old');
  return { data, out };
}

test('chunks are written as one table, and a late failure leaves the old output', async () => {
  const { data, out } = longTable();
  const failLast = async (table) => (table.rowCount < 50_000 ? Promise.reject(new Error('late')) : table);
  await expect(mapRows(data, { out }, failLast)).rejects.toThrow('late');
  expect(readFileSync(out, 'utf8')).toBe('old');
  await mapRows(data, { out }, async (table) => table);
  expect(readFileSync(out).equals(readFileSync(data))).toBe(true);
  expect(readdirSync(folder)).toHaveLength(2);
});

test('an interruption leaves the old output, and no unfinished file', async () => {
  const { data, out } = longTable();
  const script = `
    const { mapRows } = await import(${JSON.stringify(new URL('../../dist/map-rows.js', import.meta.url))});
    await mapRows(process.argv[1], { out: process.argv[2] }, async (table) => {
      process.kill(process.pid, 'SIGINT');
      return table;
    });`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script, data, out]);
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readFileSync(out, 'utf8')).toBe('old');
  expect(readdirSync(folder)).toHaveLength(2);
});

test('notices are summed over chunks, with rows numbered from the top of the table', () => {
  const notices = chunkNotices();
  for (const value of ['a', 'b', 'c']) {
    const { onNotice, countRows } = notices.next(10);
    onNotice('Always so.');
    onNotice(`The model has not seen "${value}" in "x".`);
    countRows('no score', (row) => row > 7);
  }
  expect(notices.summary()).toEqual([
    'Always so.',
    'The model has not seen "a" in "x". Later rows may have other such values.',
    '6 of 30 rows: no score (rows 9, 10, 19, 20, 29 and 1 more).',
  ]);
});
