import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTable } from '@thalweg/data';
import { decodeImage, encodePng } from '@thalweg/data/images';
import { afterAll, expect, test } from 'vitest';
import { checkFolder, writeSamples } from '../src/folder-output.js';
import { main } from '../src/index.js';
import { mapRows } from '../src/map-rows.js';

const root = await mkdtemp(join(tmpdir(), 'thalweg-'));
afterAll(() => rm(root, { recursive: true }));

test('a folder of samples is made only once there are samples, and reads back by file', async () => {
  const folder = join(root, 'new', 'samples');
  await checkFolder(folder);
  expect(await readdir(root)).not.toContain('new');

  const png = encodePng({ height: 2, width: 2, channels: 1, values: Uint8Array.of(0, 1, 2, 3) });
  await writeSamples(folder, '.png', [png, png]);
  const out = join(root, 'rows.csv');
  await mapRows(folder, { out }, async (table) => table);
  expect(await readFile(out, 'utf8')).toBe('file\nsample-1.png\nsample-2.png\n');
});

test('a folder below a file is refused', async () => {
  await writeFile(join(root, 'file'), '');
  await expect(checkFolder(join(root, 'file', 'samples'))).rejects.toThrow(/Cannot write .*samples/);
});

test('a grid, a folder and a table of samples hold the same images', async () => {
  const model = join(import.meta.dirname, 'fixtures/format-1/diffusion/model.safetensors');
  for (const out of ['grid.png', 'each/', 'pixels.csv'])
    expect(await main(['sample', model, '-n', '2', '--steps', '2', '--out', join(root, out)])).toBe(0);

  const grid = decodeImage(await readFile(join(root, 'grid.png')));
  const second = decodeImage(await readFile(join(root, 'each/sample-2.png')));
  expect(grid).toMatchObject({ height: 4, width: 9, channels: 1 });
  expect(grid.values.filter((_, at) => at % 9 > 4)).toEqual(second.values);
  const pixels = parseTable(await readFile(join(root, 'pixels.csv'))).columns.slice(0, 16);
  const levels = pixels.map(({ values }, at) => [values[1], second.values[at]]).sort(([a], [b]) => a - b);
  expect(levels.map(([, level]) => level)).toEqual([...second.values].sort((a, b) => a - b));
  expect(levels[0][1]).toBeLessThan(levels[15][1]);
});
