import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseTable, recordsFromTable } from '@thalweg/data';
import { load, modelKinds } from '@thalweg/estimators';
import { afterAll, expect, test, vi } from 'vitest';
import { main } from '../src/index.js';

const fixture = (...parts) => join(import.meta.dirname, 'fixtures/format-1', ...parts);
const scratch = mkdtempSync(join(tmpdir(), 'thalweg-export-'));
afterAll(() => rmSync(scratch, { recursive: true }));

test.each(modelKinds)('a model of kind %s comes back from JSON and CBOR as it was', async (kind) => {
  using original = await load(readFileSync(fixture(kind, 'model.safetensors')));
  for (const format of ['json', 'cbor']) {
    using model = await load(original.export(format));
    expect(Buffer.compare(model.save(), original.save()), format).toBe(0);
  }
});

test('the module that it writes agrees with predict, run on the CBOR that it writes', async () => {
  const [module, cbor, csv] = ['model.mjs', 'model.cbor', 'rows.csv'].map((name) => join(scratch, name));
  for (const out of [module, cbor]) expect(await main(['export', fixture('mlp'), '--out', out])).toBe(0);
  expect(await main(['predict', cbor, fixture('data.csv'), '--out', csv])).toBe(0);
  const { predict } = await import(pathToFileURL(module).href);
  const rows = recordsFromTable(parseTable(readFileSync(csv, 'utf8')));
  expect(rows.map((row) => predict(row).prediction)).toEqual(
    rows.map((row) => expect.closeTo(row.prediction, 4)),
  );
});

test('a conv-kan can be written in int8, which every command reads', async () => {
  const [small, csv] = ['small.safetensors', 'small.csv'].map((name) => join(scratch, name));
  expect(await main(['export', fixture('conv-kan'), '--precision', 'int8', '--out', small])).toBe(0);
  expect(readFileSync(small, 'latin1')).toContain('"I8"');
  expect(await main(['predict', small, fixture('conv-kan', 'data.csv'), '--out', csv])).toBe(0);
  const { values } = JSON.parse(readFileSync(fixture('conv-kan', 'expected.json'), 'utf8'));
  const rows = recordsFromTable(parseTable(readFileSync(csv, 'utf8'))).slice(0, values.length);
  expect(rows.map((row) => row.prediction)).toEqual(values.map((value) => expect.closeTo(value, 1)));
});

test.each([
  [
    'mlp',
    ['--precision', 'int8', '--out', join(scratch, 'mlp.safetensors')],
    /kind mlp cannot be saved as int8/,
  ],
  ['conv-kan', ['--precision', 'int8', '--format', 'js'], /--precision is for a .safetensors file/],
  ['ebm', ['--format', 'onnx'], /kind ebm cannot be written as onnx.*json or cbor/],
  ['mlp', ['--out', join(scratch, 'model.pkl')], /Cannot tell the format/],
  ['mlp', ['--format', 'json', '--out', join(scratch, 'model.onnx')], /is named as onnx/],
])('refusal %# names its cause', async (kind, flags, message) => {
  using write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  expect(await main(['export', fixture(kind), ...flags])).toBe(2);
  expect(write.mock.calls.join()).toMatch(message);
});
