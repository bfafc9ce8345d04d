import { expect, test } from 'vitest';
import { scenePlot } from '../src/index.js';

const sceneOf = (points, mark?) => ({ label: '<a>', series: [{ label: '<b>', points, mark }] });
const front = (scenes, more = {}) => scenePlot({ title: 'T', scenes, azimuth: 0, elevation: 0, ...more }).svg;
/** From the farthest to the nearest, as shares of the first one's distance from the middle. */
function dotsOf(svg) {
  const dots = [...svg.matchAll(/M(\S+) (\S+?)h0/g)].map(([, x, y]) => [Number(x), -Number(y)]);
  return dots.map((dot) => dot.map((x) => Math.round((2 * x) / Math.abs(dots[0][0])) / 2 + 0));
}

test.each([
  ['z', [3, 0, 2, 1, 5, 0]],
  ['y', [3, 2, 0, 1, 0, -5]],
])('with %s up, x runs to the right and what is nearer is drawn later', (up, points) => {
  const halved = points.map((x) => x / 2);
  expect(dotsOf(front([sceneOf(points), sceneOf(halved)], { up }))).toEqual([
    [-1, -1],
    [1, 1],
    [-0.5, -0.5],
    [0.5, 0.5],
  ]);
});

test('NaN breaks a path, and labels stay text', () => {
  const svg = front([sceneOf([0, 0, 0, 1, 0, 0, NaN, 0, 0, 0, 0, 1, 1, 0, 1], 'path')]);
  expect(svg.match(/\dL/g)).toHaveLength(2);
  expect(svg).not.toMatch(/<[ab]>|[ML ]NaN[ Lh]-?\d/);
  expect(() => front([sceneOf([1, 2])])).toThrow('three numbers a point');
});
