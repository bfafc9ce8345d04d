import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodeTrajectories, forecastPairs, joinFrames } from '../src/index.js';
import { readTrajectories } from '../src/node/index.js';

const pathOf = (name) => fileURLToPath(new URL(`fixtures/trajectories/${name}`, import.meta.url));

/** As fixtures/make_trajectories.py has it. */
function trajectory(n, times = [0, 1, 2, 3, 4]) {
  const frame = [0, 1, 10, 11, 20, 21, 100, 101, 110, 111, 120, 121];
  const values = times.flatMap((t) => frame.map((place) => 10000 * n + 1000 * t + place));
  return { shape: [times.length, 2, 3, 2], values: Float32Array.from(values) };
}

test.each([
  ['nthwc.npy', { axes: 'nthwc' }],
  ['ntchw.npy', { axes: 'ntchw' }],
  ['hwctn.npy', { axes: 'hwctn' }],
  ['both.npz', { axes: 'nthwc', array: 'fine' }],
  ['runs', { axes: 'thwc' }],
])('%s gives the same trajectories, whole or in part', async (name, options) => {
  expect(await readTrajectories(pathOf(name), options)).toEqual([trajectory(0), trajectory(1)]);
  const part = { ...options, count: 1, start: 1, stride: 2 };
  expect(await readTrajectories(pathOf(name), part)).toEqual([trajectory(0, [1, 3])]);
});

test('gzipped bytes are read, a missing channel axis is added, and frames past steps are not looked at', async () => {
  const bytes = gzipSync(readFileSync(pathOf('diverged.npy')));
  expect(await decodeTrajectories(bytes, { axes: 'tw', steps: 2 })).toEqual([
    { shape: [2, 2, 1], values: Float32Array.of(1, 2, 3, 4) },
  ]);
  await expect(
    decodeTrajectories(readFileSync(pathOf('nthwc.npy')).subarray(0, 200), { axes: 'nthwc' }),
  ).rejects.toThrow(/damaged.* needs 480 bytes/);
});

test.each([
  ['nthwc.npy', {}, /axes must name each axis/],
  ['nthwc.npy', { axes: 'nthhc' }, /axes must name each axis/],
  ['nthwc.npy', { axes: 'thwc' }, /shape is \[2, 5, 2, 3, 2\], and "thwc" names 4 axes/],
  ['nthwc.npy', { axes: 'nthwc', start: 1, stride: 2, steps: 3 }, /has 5 frames.* would need 6/],
  ['nthwc.npy', { axes: 'nthwc', start: 5 }, /has 5 frames.* would need 6/],
  ['nthwc.npy', { axes: 'nthwc', count: 3 }, /at most the 2 found, got 3/],
  ['nthwc.npy', { axes: 'nthwc', array: 'u' }, /no NPZ archive/],
  ['both.npz', { axes: 'nthwc' }, /several arrays.*fine.*coarse/],
  ['diverged.npy', { axes: 'tw' }, /diverged.npy, frame 2: it holds NaN/],
  ['../formats/birds.npy', { axes: 'tw' }, /holds records/],
  ['../make_trajectories.py', { axes: 'tw' }, /not an NPY or NPZ file/],
  ['..', { axes: 'tw' }, /folder with no NPY/],
  [
    ['nthwc.npy', 'ntchw.npy'],
    { axes: 'nthwc' },
    /ntchw.npy are \[2, 2, 3\], and those of .*nthwc.npy are \[2, 3, 2\]/,
  ],
])('%s with %j is refused', async (names, options, message) => {
  await expect(readTrajectories([names].flat().map(pathOf), options)).rejects.toThrow(message);
});

test('pairs stay within their trajectories, which may differ in length', () => {
  const trajectories = [trajectory(0), trajectory(1, [0, 1, 2])];
  expect(forecastPairs(trajectories, { lead: 2 })).toEqual({
    field: joinFrames([trajectory(0, [0, 1, 2]), trajectory(1, [0])]),
    target: joinFrames([trajectory(0, [2, 3, 4]), trajectory(1, [2])]),
  });
  const { field, target } = forecastPairs(trajectories, { history: 2 });
  expect(field.shape).toEqual([4, 2, 3, 4]);
  expect([...field.values.slice(-4), ...target.values.slice(-2)]).toEqual([
    11120, 11121, 10120, 10121, 12120, 12121,
  ]);
  expect(() => forecastPairs(trajectories, { lead: 3 })).toThrow(/need 4 frames, and trajectory 1 has 3/);
  expect(() => joinFrames(trajectory(0))).toThrow(/expected a list of trajectories/);
});
