// Files saved in format 1 must keep working. If one of these fails, mend the code and leave the fixture alone.
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTable, recordsFromTable } from '@thalweg/data';
import { modelKinds } from '@thalweg/estimators';
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { resolveFitConfig } from '../src/config.js';
import { main } from '../src/index.js';

const fixtures = join(import.meta.dirname, 'fixtures/format-1');
const scratch = mkdtempSync(join(tmpdir(), 'thalweg-compatibility-'));
afterAll(() => rmSync(scratch, { recursive: true }));

let stderr = '';
beforeEach(() => {
  stderr = '';
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
    stderr += text;
    return true;
  });
  return () => spy.mockRestore();
});

const read = (...parts) => readFileSync(join(...parts), 'utf8');
/** Backends and instruction sets round differently. */
const near = (values) => values.map((value) => expect.closeTo(value, 4));

test('every kind of model has fixtures, which fixtures/format-1/make.mjs adds', () => {
  expect(readdirSync(fixtures)).toEqual(expect.arrayContaining([...modelKinds]));
});

describe.each(modelKinds)('saved in format 1, of kind %s', (kind) => {
  const folder = join(fixtures, kind);
  const data = [folder, fixtures].map((place) => join(place, 'data.csv')).find(existsSync);

  test('a model gives the values that it gave', async () => {
    const { command, args = [data], column, values } = JSON.parse(read(folder, 'expected.json'));
    const out = join(scratch, `${kind}.csv`);
    expect(await main([command, folder, ...args, '--out', out]), stderr).toBe(0);
    const rows = recordsFromTable(parseTable(read(out))).slice(0, values.length);
    expect(rows.map((row) => row[column])).toEqual(near(values));
  });

  test('a checkpoint goes on as its run did', async () => {
    const { losses } = JSON.parse(read(folder, 'expected.json'));
    const run = join(scratch, kind);
    cpSync(join(folder, 'checkpoints'), join(run, 'checkpoints'), { recursive: true });
    expect(await main(['fit', data, '--out', run, '--resume']), stderr).toBe(0);
    expect(stderr).toContain('Resuming from step 20.');
    const lines = read(run, 'metrics.jsonl').split('\n').slice(0, losses.length);
    expect(lines.map((line) => JSON.parse(line).loss)).toEqual(near(losses));
  });

  test('a config keeps every setting, with no warning', async () => {
    const { yaml } = await resolveFitConfig({ config: [join(folder, 'config.yaml')] });
    expect(parse(yaml)).toMatchObject({ ...parse(read(folder, 'config.yaml')), format: 1, kind });
    expect(stderr).toBe('');
  });
});
