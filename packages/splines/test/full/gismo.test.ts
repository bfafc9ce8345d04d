import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectClose } from '@thalweg/contracts';
import { expect, test } from 'vitest';
import {
  evaluateSpline,
  formatGismo,
  parseGismo,
  reduceContinuity,
  refineUniformly,
} from '../../src/index.js';
import { scatter } from '../shapes.js';

if (!process.env.THALWEG_DATA_DIR) throw new Error('Set THALWEG_DATA_DIR to the folder of data sets.');
const folder = join(process.env.THALWEG_DATA_DIR, 'gismo');
const read = (name) => parseGismo(readFileSync(join(folder, name)));
const along = scatter(20, 1).flat();

/** Points on one side of a surface. */
function edge(spline, side) {
  const end = (side - 1) % 2;
  return evaluateSpline(
    spline,
    along.map((t) => (side <= 2 ? [end, t] : [t, end])),
  );
}

const expectRadius = (points, radius, tolerance) =>
  expectClose(
    points.map((point) => Math.hypot(...point)),
    points.map(() => radius),
    tolerance,
  );

test.each(readdirSync(folder).filter((name) => name.endsWith('.xml')))(
  '%s is read, written and refined',
  (name) => {
    const file = read(name);
    expect(parseGismo(formatGismo(file))).toMatchObject(file);
    for (const { spline } of file.patches) {
      const points = scatter(30, spline.bases.length);
      const finer = reduceContinuity(refineUniformly(spline, { times: 2 }));
      expectClose(evaluateSpline(finer, points), evaluateSpline(spline, points), 1e-12);
    }
  },
);

test('the quarter circle and the rim of the disk have radius 1', () => {
  expectRadius(evaluateSpline(read('quarter_circle.xml').patches[0].spline, scatter(20, 1)), 1, 1e-9);
  for (const side of [1, 2, 3, 4]) expectRadius(edge(read('unitdisk.xml').patches[0].spline, side), 1, 1e-14);
});

test('the roof lies on a cylinder of radius 25', () => {
  const { patches } = read('scordelis_lo_roof.xml');
  expect(patches).toHaveLength(1);
  const angle = (40 * Math.PI) / 180;
  const points = evaluateSpline(patches[0].spline, scatter(30, 2));
  expectRadius(
    points.map(([, y, z]) => [y + 25 * Math.sin(angle), z + 25 * Math.cos(angle)]),
    25,
    1e-12,
  );
});

test('the patches of the L meet at their interfaces', () => {
  const { patches, multiPatches } = read('lshape2d_3patches_tens.xml');
  const [{ interfaces, boundaries }] = multiPatches;
  expect([patches.length, interfaces.length, boundaries[0].sides.length]).toEqual([3, 2, 8]);
  const points = ({ patch, side }) => edge(patches[patch].spline, side);
  for (const { first, second } of interfaces) expectClose(points(first), points(second), 1e-15);
});
