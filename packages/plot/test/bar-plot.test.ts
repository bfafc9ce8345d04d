import { expect, test } from 'vitest';
import { barPlot } from '../src/index.js';
import { readFigure } from './read-figure.js';

const options = { title: 'T', xLabel: 'X', categories: ['<a>', 'b', 'c'] };

test('bars run from zero to their values, and labels stay text', () => {
  const figure = barPlot({ ...options, series: [{ label: 's', values: [4, -2, Number.NaN] }] });
  const { x, y } = readFigure(figure);
  const ends = [...figure.svg.matchAll(/<rect x="([^"]+)" y="[^"]+" width="([^"]+)"/g)].flatMap(
    ([, at, width]) => [x.valueAt(Number(at)), x.valueAt(Number(at) + Number(width))],
  );
  expect(ends).toEqual([0, 4, -2, 0].map((value) => expect.closeTo(value, 1)));
  expect(y.labels).toEqual(['&lt;a&gt;', 'b', 'c']);
});

test('a series needs a value for each category', () => {
  expect(() => barPlot({ ...options, series: [{ label: 's', values: [1] }] })).toThrow(
    'each of the 3 categories',
  );
  expect(() => barPlot({ ...options, categories: [], series: [] })).toThrow('1 to 20 categories');
});
