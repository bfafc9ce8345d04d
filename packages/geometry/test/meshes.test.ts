import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readShapes } from '../src/node/read-shapes.js';
import {
  cloudsFromTable,
  decodeMesh,
  encodePly,
  normalizePoints,
  samplePoints,
  shapeFamilies,
  syntheticShape,
  tableFromClouds,
} from '../src/point-clouds/index.js';
import { FILES, measure, POINTS, TEXTS } from './mesh-files.js';
import { fuzz } from './mesh-fuzz.js';

const pyramid = decodeMesh(TEXTS['a.off']);
const pointsOf = (content, name) => [...decodeMesh(content, { name }).vertices];

describe('decodeMesh', () => {
  test.each(Object.keys(FILES))(
    'tells the format of %s from its content, and survives damage to it',
    (name) => {
      const mesh = decodeMesh(FILES[name]);
      expect([...mesh.vertices]).toEqual(POINTS);
      expect(measure(mesh)).toEqual(
        /xyz|written/.test(name) ? { area: 0, volume: 0 } : { area: 36, volume: 8 },
      );
      expect(fuzz(name, FILES[name], 150)).toBeGreaterThan(30);
    },
  );

  test.each(Object.keys(TEXTS))('reads %s with other line ends, spacing and encodings', (name) => {
    const text = TEXTS[name];
    const variants = [
      ...['\r\n', '\r', ' \n\n'].map((end) => text.replaceAll('\n', end)),
      `\ufeff${text.trimEnd()}`,
      Buffer.from(`\ufeff${text}`, 'utf16le'),
    ];
    for (const variant of variants) expect(decodeMesh(variant, { name })).toEqual(decodeMesh(text, { name }));
  });

  test.each([
    ['a.off', 'OFF2 0 0\n1.5 2 3\n4 5 6'],
    ['a.off', '# made by hand\nCOFF\n2 0\n1.5 2 3 9 9 9 # red\n4 5 6 9 9 9'],
    [
      'a.ply',
      'ply\nformat ascii 1.0\nelement face 1\nproperty list uchar int vertex_indices\nelement vertex 2\nproperty float z\nproperty float y\nproperty float x\nend_header\n3 0 1 1 9 9\n3 2 1.5\n6 5 4',
    ],
    ['a.xyz', 'x, y, z\n1.5, 2, 3\n4, 5, 6'],
    ['a.xyz', '//ID Z Y X\n2\n1 3 2 1.5\n2 6 5 4'],
    ['a.xyz', '# the x y z of a scan\n1.5 2 3 9\n4 5 6 9'],
    ['a.xyz', '# columns: x y z\n1.5 2 3 9\n4 5 6 9'],
    ['a.xyz', '1,5;2;3\n4;5;6\n;;'],
    ['a.xyz', '1,5\t2\t3\n4\t5\t6'],
  ])('reads %s written as %j', (name, text) => expect(pointsOf(text, name)).toEqual([1.5, 2, 3, 4, 5, 6]));

  test('covers a polygon that is not convex', () => {
    const corners = ['2 1', '1 1', '1 2', '0 2', '0 0', '2 0'].map((xy) => `v 3 ${xy}\n`).join('');
    expect(measure(decodeMesh(`${corners}f 1 2 3 4 5 6`))).toEqual({ area: 3, volume: 3 });
  });

  test.each(Object.keys(FILES))('refuses %s wherever it is cut short', (name) => {
    const whole = FILES[name];
    // What is left of a last number is a number too, and a last line needs no end.
    const spared = { 'a.ply': 3, 'a.xyz': 3, 'a.off': 1, 'a.obj': 1 }[name] ?? 0;
    for (let length = 1; length < whole.length - spared; length++)
      expect(() => decodeMesh(whole.subarray(0, length), { name }), `${length}`).toThrow(
        /, (line|byte) \d+: /,
      );
  });

  test.each([
    ['a.off', '5 5 0', '5 4000000000 0', 'line 2: it announces 5 vertices and 4000000000 faces'],
    ['a.off', '5 5 0', '5 4 0', 'line 12: it goes on after'],
    ['a.off', '3 1 2 4', '3 1 2 5', 'line 10: a face has the vertex 5'],
    ['a.ply', 'vertex 5', 'vertex 99999999999999999999', 'line 4: it announces'],
    ['little.ply', 'face 3', 'face 4000000000', 'line 8: it announces 4000000000 of "face"'],
    ['a.ply', 'vertex 5', 'vertex 6', 'line 18: it has 8 values, too many'],
    ['a.ply', 'float z', 'float w', 'line 4: the element vertex needs the property z'],
    ['a.obj', 'f 4 3 2 1', 'f 4 3 2 6', 'line 8: a face has the vertex 6, and there are only 5'],
    ['a.obj', 'f 4 3 2 1', 'f 0 1 2', "line 8: a corner must be a vertex's number"],
    ['a.obj', '1.5', 'nan', 'line 6: a coordinate must be a finite number, got "nan"'],
    ['a.xyz', '5\n', '6000000000\n', 'line 1: it announces 6000000000 points, and the file has 5'],
    ['a.xyz', '-2 2 0', '-2 2', 'line 5: it has 2 values, where line 2 has 3'],
  ])('refuses %s with %j changed to %j', (name, before, after, message) => {
    const bytes = Buffer.from(FILES[name].toString('latin1').replace(before, after), 'latin1');
    expect(() => decodeMesh(bytes, { name })).toThrow(`${name}, ${message}`);
  });
});

test.each(['ascii', 'binary_little_endian', 'binary_big_endian'])('PLY as %s keeps every bit', (encoding) => {
  for (const mesh of [pyramid, syntheticShape('table')])
    expect(decodeMesh(encodePly(mesh, { encoding }))).toEqual(mesh);
});

test('points fall on a surface by area, and evenly within each face', () => {
  const points = samplePoints(pyramid, 20_000);
  const heights = points.filter((_, i) => i % 3 === 2);
  const gaps = heights.map(
    (z, i) => z * (1.5 - z - 0.75 * Math.max(...points.subarray(3 * i, 3 * i + 2).map(Math.abs))),
  );
  expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(1e-12);
  expect(heights.filter((z) => z === 0).length / 20_000).toBeCloseTo(16 / 36, 1.7);
  expect(heights.filter((z) => z > 0.75).length / 20_000).toBeCloseTo(5 / 36, 1.7);
  expect(samplePoints(pyramid, 2, { seed: 1 })).not.toEqual(points.subarray(0, 6));
  expect(samplePoints(decodeMesh(TEXTS['a.xyz']), 5).toSorted()).toEqual(Float64Array.from(POINTS).sort());
  expect(() => samplePoints(decodeMesh('v 0 0 0\nv 1 1 1\nf 1 2 2'), 5)).toThrow('an area of 0');
});

test('a small shape far from the origin keeps its detail', () => {
  const { points, center, scale } = normalizePoints([
    6e6,
    0,
    0,
    6e6 + 0.006,
    0.008,
    0,
    6e6 + 0.004,
    0.004,
    0,
  ]);
  const near = (values) => values.map((x) => expect.closeTo(x, 6));
  expect([...points]).toEqual(near([-0.6, -0.8, 0, 0.6, 0.8, 0, 0.2, 0, 0]));
  expect([...center, scale]).toEqual(near([6e6 + 0.003, 0.004, 0, 0.005]));
  expect(normalizePoints(POINTS, { within: 'cube' }).scale).toBe(2);
  expect([...normalizePoints([7, 7, 7]).points]).toEqual([0, 0, 0]);
});

test.each(shapeFamilies)(
  'each synthetic %s is closed, faces outwards, and has proportions of its own',
  (family) => {
    const [one, other] = [1, 2].map((seed) => syntheticShape(family, { seed }));
    const moved = { ...one, vertices: one.vertices.map((x) => x + 5) };
    expect(measure(one).volume).toBeGreaterThan(0);
    expect(measure(moved).volume).toBeCloseTo(measure(one).volume, 9);
    expect(Math.max(...one.vertices.map(Math.abs))).toBeLessThanOrEqual(1);
    expect(other.vertices).not.toEqual(one.vertices);
  },
);

test('clouds of any lengths come back from a table', () => {
  const clouds = [Float64Array.of(1, 2, 3), Float64Array.from(POINTS)];
  const table = tableFromClouds(clouds, { labels: ['a', null] });
  expect(cloudsFromTable({ ...table, columns: table.columns.toReversed() })).toEqual(clouds);
  expect(() => cloudsFromTable({ ...table, columns: table.columns.toSpliced(3, 1) })).toThrow(
    'lacks the column point_1_x',
  );
});

describe('readShapes', () => {
  function folderOf(...files) {
    const root = mkdtempSync(join(tmpdir(), 'thalweg-shapes-'));
    onTestFinished(() => rmSync(root, { recursive: true }));
    for (const file of files) {
      mkdirSync(dirname(join(root, file)), { recursive: true });
      writeFileSync(join(root, file), TEXTS[`a${file.slice(-4)}`] ?? '');
    }
    return root;
  }
  const MODEL_NET = ['bed/test/bed_2.off', 'bed/train/bed_1.off', 'sofa/train/sofa_1.off', 'README.txt'];
  const SHAPE_NET = [
    '02691156/a1/models/model_normalized.obj',
    '02747177/b2/model.obj',
    '03001627/points/c.xyz',
  ];

  test.each([
    [MODEL_NET, {}, ['bed', 'bed', 'sofa']],
    [MODEL_NET, { split: 'train' }, ['bed', 'sofa']],
    [MODEL_NET, { split: 'test' }, ['bed']],
    [SHAPE_NET, { split: 'train' }, ['airplane', '02747177', 'chair']],
    [SHAPE_NET, { categories: ['chair', '02691156'] }, ['airplane', 'chair']],
    [['a1/models/model_normalized.obj', 'b2/model.obj', 'cups/c.ply'], {}, [null, null, 'cups']],
  ])('labels %j, given %j', async (files, options, labels) => {
    const { columns } = await readShapes(folderOf(...files), { points: 4, ...options });
    expect([columns.length, columns[12].values]).toEqual([13, labels]);
  });

  test('makes up nothing for what is missing', async () => {
    await expect(readShapes(join(folderOf(), 'absent'))).rejects.toThrow('there is no such file');
    await expect(readShapes(folderOf('a.txt'))).rejects.toThrow('no PLY, OBJ, OFF or XYZ');
    await expect(readShapes(folderOf(...MODEL_NET), { categories: ['cup'] })).rejects.toThrow(
      'It has bed, sofa',
    );
    await expect(readShapes(folderOf('a.off', 'b.pts'))).rejects.toThrow('b.pts: it is empty');
    expect(cloudsFromTable(await readShapes(folderOf('a.xyz')))[0]).toHaveLength(15);
  });
});
