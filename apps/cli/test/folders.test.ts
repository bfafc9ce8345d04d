import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { encodePng } from '@thalweg/data/images';
import { afterAll, expect, test } from 'vitest';
import { checkFolder, writeSamples } from '../src/folder-output.js';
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
