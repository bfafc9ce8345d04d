import { expect, test } from 'vitest';
import { networkPlot } from '../src/index.js';

const edge = { from: 0, to: 0, label: '', x: [0, 1, 2, 3], y: [0, 1, 2, 3], strength: 1 };
const draw = (edges, nodes = [{ label: 'y', factors: 2 }]) =>
  networkPlot({ title: 'Net', inputs: ['a & b', 'idle'], layers: [{ nodes, edges }] }).svg;

test('a weaker edge is fainter, a gap breaks a curve, and an untouched node is left out', () => {
  const svg = draw([edge, { ...edge, factor: 1, strength: 0.1, label: '<f>', y: [0, 1, Number.NaN, 3] }]);
  const [strong, weak] = [...svg.matchAll(/class="edge" opacity="(.*?)"/g)].map((match) => Number(match[1]));
  expect(weak).toBeLessThan(strong);
  const curves = [...svg.matchAll(/class="curve" d="(.*?)"/g)].map((match) => match[1].replace(/[^ML]/g, ''));
  expect(curves).toEqual(['MLLL', 'MLM']);
  expect(svg).toMatch(/&lt;f&gt;.*a &amp; b/);
  expect(svg).not.toMatch(/idle|="NaN/);
});

test('a network with no edges is an empty figure', () => {
  expect(draw([])).not.toMatch(/NaN|Infinity|circle/);
});

test('edges that have no place are refused by name', () => {
  expect(() => draw([{ ...edge, from: 2 }])).toThrow(/edges\[0\].from must be a whole number from 0 to 1/);
  expect(() => draw([{ ...edge, factor: 2 }])).toThrow(/factor/);
  expect(() => draw(new Array(101).fill(edge))).toThrow(/100 edges, got 101/);
});
