import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTable } from '@thalweg/data';
import { decodeImage, encodePng } from '@thalweg/data/images';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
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

test('a notice names the older samples that stay in a folder, and no other file', async () => {
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => stderr.mockRestore());
  const folder = join(root, 'used');
  const said = async (count, extension = '.png') => {
    stderr.mockClear();
    await writeSamples(folder, extension, Array(count).fill(Uint8Array.of(0)));
    return stderr.mock.calls.map(([text]) => text).join('');
  };
  expect(await said(4, '.ply')).toBe('');
  await writeFile(join(folder, 'sample-mine.png'), '');
  expect(await said(3)).toBe('');
  expect(await said(3)).toBe('');
  expect(await said(2)).toContain('also holds an older sample, sample-3.png.');
  expect(await said(10)).toContain('also holds 3 older samples, from sample-1.png on.');
  expect(await readdir(folder)).toHaveLength(4 + 1 + 3 + 10);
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
