import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  decodeMesh,
  encodePly,
  normalizePoints,
  samplePoints,
  syntheticShape,
} from '@thalweg/geometry/point-clouds';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { main } from '../../src/index.js';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-shapes-'));
afterAll(() => rmSync(folder, { recursive: true }));
const at = (name) => join(folder, name);

/** What it says, once it has ended with `code`. Words that start with @ are paths in the folder. */
async function said(line, code = 0) {
  const spy = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const ended = await main(line.split(' ').map((word) => word.replace(/^@/, `${folder}/`)));
  const stderr = spy.mock.calls.map(([text]) => text).join('');
  spy.mockRestore();
  expect(ended, stderr).toBe(code);
  return stderr;
}

function put(name, bytes) {
  mkdirSync(dirname(at(name)), { recursive: true });
  writeFileSync(at(name), bytes);
}

let fitted = '';
beforeAll(async () => {
  for (let seed = 0; seed < 24; seed++) {
    const points = samplePoints(syntheticShape('box', { seed }), 16, { seed });
    const placed = seed % 2 ? points.map((x, i) => 1000 * x + (i % 3 ? 0 : 6e6)) : points;
    put(
      `data/${seed % 2 ? 'far' : 'near'}/${seed < 20 ? 'train' : 'test'}/${seed}.ply.gz`,
      gzipSync(encodePly(placed)),
    );
  }
  const sets = 'points=8 latentDim=2 features=4 blocks=1 inducingPoints=2 hiddenDims=[16]'.replace(
    /\S+/g,
    '--set model.$&',
  );
  const training = 'steps=200 pretrainSteps=20 batchSize=2 optimizer.learningRate=0.03'.replace(
    /\S+/g,
    '--set training.$&',
  );
  fitted = await said(`fit @data --model point-cloud --out @run ${sets} ${training}`);
});

test('a fit takes the training split, and an evaluation the test split', async () => {
  expect(fitted).toContain('took the train split, 20 of its 24 shapes');
  expect(readFileSync(at('run/report.html'), 'utf8')).toMatch(/Generated[\s\S]*Reconstructed/);
  await said('evaluate @run @data --out @metrics.json');
  expect(JSON.parse(readFileSync(at('metrics.json'), 'utf8'))).toMatchObject({
    rows: 4,
    points: 16,
    nearestNeighborAccuracy: expect.any(Number),
  });
});

test.each([
  ['near', 0, 1],
  ['far', 6e6, 1000],
])('shapes of the class %s are drawn where it lies, and at its size', async (label, x, size) => {
  await said(`sample @run -n 9 --given label=${label} --points 40 --out @${label}/`);
  const clouds = readdirSync(at(label)).map(
    (name) => decodeMesh(readFileSync(at(`${label}/${name}`))).vertices,
  );
  expect(clouds.map(({ length }) => length)).toEqual(Array(9).fill(120));
  const isAlike = ({ center, scale }) =>
    Math.abs(center[0] - x) < size && Math.abs(Math.log10(scale / size)) < 1;
  expect(clouds.map((cloud) => normalizePoints(cloud)).filter(isAlike).length).toBeGreaterThan(6);
});

test('one file holds all the shapes side by side', async () => {
  await said('sample @run -n 3 --out @all.ply');
  expect(decodeMesh(readFileSync(at('all.ply'))).vertices).toHaveLength(3 * 16 * 3);
});

test.each([
  ['fit @cut --model point-cloud --out @other', 'a.off, line 2: it announces 3 vertices'],
  ['fit @absent --model point-cloud --out @other', 'there is no such file'],
  ['fit @data/far/test/21.ply.gz --model point-cloud --out @other', 'needs 2 shapes or more'],
  ['fit @data --model point-cloud --no-header --out @other', 'is for tables, not shapes'],
  ['fit @cut --out @other', 'only --model point-cloud reads'],
  ['score @run @data', 'cannot score'],
  ['sample @run -n 1 --out @a.obj', 'Cannot write shapes as .obj'],
  ['sample @run -n 1 --given label=cup --out @a.ply', 'Give one of "far", "near"'],
  ['sample @run -n 1 --points 99999999 --out @a.ply', 'Draw fewer'],
])('%s is refused', async (line, cause) => {
  put('cut/a.off', 'OFF\n3 1 0\n0 0 0\n');
  expect(await said(line, 2)).toContain(cause);
});
