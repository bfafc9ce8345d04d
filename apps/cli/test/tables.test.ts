import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTable, recordsFromTable } from '@thalweg/data';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { main } from '../src/index.js';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-tables-'));
const [data, run, out] = ['data.csv', 'run', 'out.csv'].map((name) => join(folder, name));
const stderr = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
const read = (path: string) => recordsFromTable(parseTable(readFileSync(path, 'utf8')));

beforeAll(async () => {
  const rows = Array.from({ length: 80 }, (_, i) => [
    `row ${i}`,
    i === 2 ? '' : ['a=b', 'other'][i % 2],
    i === 5 ? 'NA' : 100 * (i % 2) + (i % 7),
    Math.sin(i),
  ]);
  writeFileSync(data, `id,kind,size,wave\n${rows.join('\n')}\n`);
  expect(
    await main(['fit', data, '--out', run, '--set', 'training.steps=5', '--set', 'model.components=2']),
  ).toBe(0);
});
afterAll(() => {
  stderr.mockRestore();
  rmSync(folder, { recursive: true });
});

test('sample takes --given more than once', async () => {
  expect(
    await main(['sample', run, '-n', '5', '--given', 'kind=a=b', '--given', 'wave=-0.5', '--out', out]),
  ).toBe(0);
  expect(read(out)).toEqual(Array(5).fill({ kind: 'a=b', size: expect.closeTo(3, -1.5), wave: -0.5 }));
});

test.each([
  [['kind'], 'COLUMN=VALUE'],
  [['kind=other', 'kind=other'], 'given already'],
  [['kind=new'], 'Give one of'],
])('sample refuses --given %j', async (given, message) => {
  stderr.mockClear();
  expect(await main(['sample', run, '-n', '1', ...given.flatMap((text) => ['--given', text])])).toBe(2);
  expect(stderr.mock.calls.join()).toContain(message);
});

test('impute fills the gaps, and keeps the rest', async () => {
  expect(await main(['impute', run, data, '--out', out])).toBe(0);
  expect(read(out)).toEqual(
    read(data).map((row) => ({ ...row, kind: row.kind ?? 'a=b', size: row.size ?? 103 })),
  );
});

test.each([
  ['sample RUN -n 1 --out rows.xlsx', 'written as CSV, not .xlsx'],
  ['score RUN DATA --out rows.JSON', 'written as CSV, not .JSON'],
  ['impute RUN DATA --out rows.csv.gz', 'written as CSV, not .csv.gz'],
  ['route DATA DATA --dt 1 --out rows.parquet', 'written as CSV, not .parquet'],
  ['explain RUN --diagram --out rows.png', 'written as SVG, not .png'],
  ['sample RUN -n 1 --out rows/', 'must name a file, not a folder'],
  ['score DATA RUN', 'RUN comes before DATA'],
])('%s is refused for the name of a file', async (line, cause) => {
  const paths = { RUN: run, DATA: data };
  const args = line
    .split(' ')
    .map((word) => (word.startsWith('rows') ? join(folder, word) : (paths[word] ?? word)));
  stderr.mockClear();
  expect(await main(args)).toBe(2);
  expect(stderr.mock.calls.join()).toContain(cause);
  expect(readdirSync(folder).filter((name) => name.startsWith('rows'))).toEqual([]);
});
