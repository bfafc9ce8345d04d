import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMesh, readShapes } from '../../src/node/read-shapes.js';
import { decodeMesh } from '../../src/point-clouds/index.js';
import { FILES, measure } from '../mesh-files.js';
import { fuzz } from '../mesh-fuzz.js';

if (!process.env.THALWEG_DATA_DIR) throw new Error('Set THALWEG_DATA_DIR to the folder of data sets.');
const folder = join(process.env.THALWEG_DATA_DIR, 'meshes');

/** Vertices and triangles. The six faces of whitespace.off are squares. */
const SIZES = {
  'ballA.off': [1900, 3796],
  'fuze.obj': [502, 1000],
  'fuze.ply': [502, 1000],
  'fuze_ascii.ply': [502, 1000],
  'whitespace.off': [8, 12],
};

test('the whole folder reads as a table', async () => {
  expect(readdirSync(folder).sort()).toEqual(Object.keys(SIZES));
  expect((await readShapes(folder)).rowCount).toBe(5);
});

test.each(Object.keys(SIZES))('%s loads, is refused when cut short, and survives damage', async (name) => {
  const { vertices, triangles } = await readMesh(join(folder, name));
  expect([vertices.length / 3, triangles.length / 3]).toEqual(SIZES[name]);
  const bytes = readFileSync(join(folder, name));
  for (const share of [0.1, 0.3, 0.5, 0.7, 0.9]) {
    const cut = bytes.subarray(0, Math.floor(share * bytes.length));
    expect(() => decodeMesh(cut, { name })).toThrow(/, (line|byte) \d+: /);
  }
  expect(fuzz(name, bytes, 60)).toBeGreaterThan(0);
});

test('the three files of one bottle agree', async () => {
  const [binary, ...texts] = await Promise.all(
    ['fuze.ply', 'fuze_ascii.ply', 'fuze.obj'].map((name) => readMesh(join(folder, name))),
  );
  for (const mesh of texts) {
    expect(mesh.triangles).toEqual(binary.triangles);
    expect(Math.max(...mesh.vertices.map((x, i) => Math.abs(x - binary.vertices[i])))).toBeLessThan(1e-6);
  }
});

test('the cube has the area of its side', async () => {
  expect(measure(await readMesh(join(folder, 'whitespace.off'))).area).toBeCloseTo(6 * 2.309401 ** 2, 4);
});

test.each(Object.keys(FILES))('no damage to %s crashes the reader or takes much memory', (name) => {
  expect(fuzz(name, FILES[name], 2500)).toBeGreaterThan(0);
  expect(process.resourceUsage().maxRSS).toBeLessThan(600_000);
});
