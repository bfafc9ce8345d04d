import { ThalwegError } from '@thalweg/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { densityPlot, histogramPlot, linePlot, scatterPlot } from '../src/index.js';
import { readFigure } from './read-figure.js';

const names = { title: 'T', xLabel: 'X', yLabel: 'Y' };
const fill = (length, at) => Array.from({ length }, (_, index) => at(index));
const near = (points, digits = 1) =>
  points.map((point) => point.map((value) => expect.closeTo(value, digits)));
const line = (x, y) => linePlot({ ...names, series: [{ label: 'a', x, y }] });
const square = { xRange: [-3, 3], yRange: [-3, 3] } as const;

const plots = {
  linePlot: (text, x, y, more = {}) =>
    linePlot({ title: text, xLabel: text, yLabel: text, series: [{ label: text, x, y }], ...more }),
  scatterPlot: (text, x, y, more = {}) =>
    scatterPlot({ title: text, xLabel: text, yLabel: text, series: [{ label: text, x, y }], ...more }),
  histogramPlot: (text, x, y, more = {}) =>
    histogramPlot({
      title: text,
      xLabel: text,
      series: [{ label: text, values: x }],
      curve: { label: text, x, y },
      ...more,
    }),
  densityPlot: (text, x, y, more = {}) =>
    densityPlot({
      title: text,
      xLabel: text,
      yLabel: text,
      ...square,
      values: [x.length > 0 ? x : [0]],
      points: { label: text, x, y },
      ...more,
    }),
};

describe.each(Object.entries(plots))('%s', (name, plot) => {
  test('draws any float64 values at finite positions', () => {
    const close = fc
      .tuple(fc.double(), fc.integer({ min: 0, max: 17 }), fc.array(fc.integer({ min: -9, max: 9 })))
      .map(([centre, digits, steps]) => steps.map((step) => centre * (1 + step * 10 ** -digits)));
    fc.assert(
      fc.property(fc.oneof(fc.array(fc.double()), close), (x) => {
        const { svg } = plot('a', x, x.toReversed());
        expect(svg.replaceAll('as NaN or', '')).not.toMatch(/NaN|Infinity|undefined|(?:width|height)="-/);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  test('keeps text as text, in characters that XML allows', () => {
    const { svg } = plot('</text><i a="1">&\0\ud800', [1, 2], [1, 2]);
    expect(svg).toContain('&lt;/text&gt;&lt;i a=&quot;1&quot;&gt;&amp;\ufffd\ufffd');
    expect(svg).not.toMatch(/<i |[\p{Cc}\p{Cs}]/u);
  });

  test('shortens a long label and keeps the whole as its tooltip', () => {
    const long = 'long '.repeat(100);
    const { svg } = plot(long, [1, 2], [1, 2]);
    expect(svg).toContain(`…<title>${long}</title>`);
    expect(svg).not.toMatch(/<text[^>]*>[^<]{100}/);
  });

  test('stays under 200 kB for 100,000 points', () => {
    const x = Float32Array.from(fill(100_000, (index) => Math.sin(index)));
    const y = Float32Array.from(fill(100_000, (index) => Math.sin(index * index)));
    expect(plot('a', x, y).svg.length).toBeLessThan(200_000);
  });

  test('refuses unknown options, unequal lengths and values that are not numbers', () => {
    expect(() => plot('a', [1], [1], { colour: 'red' })).toThrow(`${name}: there is no option "colour"`);
    expect(() => plot('a', [1, 2], [1])).toThrow('got 2 of x and 1 of y');
    expect(() => plot('a', [1], [null])).toThrow('.y[0] must be a number');
    expect(() => plot(undefined, [1], [1])).toThrow(ThalwegError);
  });
});

test.each([
  [0, 1, '0.0 0.2 0.4 0.6 0.8 1.0'],
  [-20, 30, '−20 −10 0 10 20 30'],
  [0, 5e-9, '0 1e−9 2e−9 3e−9 4e−9 5e−9'],
  [0, 2.5e30, '0 5e29 1e30 1.5e30 2e30 2.5e30'],
  [1e9, 1e9 + 5, '1000000000 1000000001 1000000002 1000000003 1000000004 1000000005'],
  [3, 3, '2.7 2.8 2.9 3.0 3.1 3.2 3.3'],
])('an axis from %d to %d has round ticks', (low, high, labels) => {
  expect(readFigure(line([0, 1], [low, high])).y.labels.join(' ')).toBe(labels);
});

test('a line passes through its points, breaks at a gap and marks a lone point', () => {
  const figure = line([0, 1, 2, 3, 4, 5, 6], [5, 7, Number.NaN, 6, Infinity, 2, 3]);
  const { paths, vertices } = readFigure(figure);
  expect(paths[0].split('M').slice(1).map(vertices)).toEqual([
    near([
      [0, 5],
      [1, 7],
    ]),
    near([
      [5, 2],
      [6, 3],
    ]),
  ]);
  expect(vertices(paths[1])).toEqual(near([[3, 6]]));
  expect(figure.svg).toContain('Left out as NaN or infinite: 2');
});

test('thinning keeps a one-point spike', () => {
  const { paths, vertices } = readFigure(
    line(
      fill(50_000, (at) => at),
      fill(50_000, (at) => (at === 12_345 ? 9 : 0)),
    ),
  );
  expect(Math.max(...vertices(paths[0]).map(([, y]) => y))).toBeCloseTo(9, 1);
});

test('a scatter plot places its dots, and counts those outside its ranges', () => {
  const figure = scatterPlot({
    ...names,
    ...square,
    series: [{ label: 'a', x: [-1, 2, 9], y: [2, 0.5, 0] }],
  });
  expect(readFigure(figure).dots).toEqual(
    near([
      [-1, 2],
      [2, 0.5],
    ]),
  );
  expect(figure.svg).toContain('Outside the axes: 1');
  expect(() => scatterPlot({ ...names, series: [], xRange: [2, 1] })).toThrow('got [2, 1]');
});

test('thinning keeps the weights of interleaved clusters, and an outlier', () => {
  const x = [...fill(40_000, (at) => (at % 4 === 0 ? 0 : 1)), 5];
  const { dots } = readFigure(scatterPlot({ ...names, series: [{ label: 'a', x, y: x }] }));
  expect(dots.filter(([at]) => at < 0.5).length / dots.length).toBeCloseTo(0.25, 2);
  expect(dots).toContainEqual(near([[5, 5]])[0]);
});

test('histograms share their bins and each has an area of 1', () => {
  const series = [
    { label: 'few', values: [...fill(50, (at) => Math.sin(at)), Number.NaN] },
    { label: 'many', values: fill(5000, (at) => 1 + 2 * Math.sin(at)) },
  ];
  const { paths, x, y } = readFigure(histogramPlot({ title: 'T', xLabel: 'X', series }));
  for (const d of paths) {
    let left = x.valueAt(Number.parseFloat(d.slice(1)));
    let area = 0;
    for (const [, top, right] of d.matchAll(/V([\d.]+)H([\d.]+)/g)) {
      area += y.valueAt(Number(top)) * (x.valueAt(Number(right)) - left);
      left = x.valueAt(Number(right));
    }
    expect(area).toBeCloseTo(1, 2);
  }
  expect(new Set(paths.map((d) => d.replace(/V[\d.]+/g, ''))).size).toBe(1);
});

test.each([40, 500])('the contours of a cone on a grid of side %i are circles round its tip', (side) => {
  const centre = (index) => -3 + (6 * (index + 0.5)) / side;
  const values = fill(side, (row) =>
    fill(side, (at) => Math.max(0, 1 - Math.hypot(centre(at) - 1, centre(row) + 1.5))),
  );
  const { paths, vertices } = readFigure(densityPlot({ ...names, ...square, values }));
  for (const [index, d] of paths.slice(0, 7).entries()) {
    for (const [x, y] of vertices(d))
      expect(Math.abs(Math.hypot(x - 1, y + 1.5) - (0.9 - index / 10))).toBeLessThan(0.025);
  }
  expect(paths.length).toBeGreaterThanOrEqual(7);
});

test('a grid must be a rectangle with at least one cell', () => {
  expect(() => densityPlot({ ...names, ...square, values: [[1, 2], [1]] })).toThrow('values[1] has 1');
  expect(() => densityPlot({ ...names, ...square, values: [] })).toThrow('at least one cell');
});

test('a grid of noise stays under 250 kB', () => {
  const values = fill(100, (row) => fill(100, (at) => Math.sin((100 * row + at) ** 2)));
  expect(densityPlot({ ...names, ...square, values }).svg.length).toBeLessThan(250_000);
});
