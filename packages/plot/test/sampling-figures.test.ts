import { describe, expect, test } from 'vitest';
import { chainDensityPlot, energyPlot, tracePlot } from '../src/index.js';
import { readFigure } from './read-figure.js';

const bowl = {
  title: 'Bowl',
  xLabel: 'x',
  yLabel: 'y',
  xRange: [-2, 4],
  yRange: [-4, 2],
  energy: (points) => points.map(([x, y]) => (x - 1) ** 2 + (y + 0.5) ** 2),
};

describe('figures of chains', () => {
  test('a trace has each draw at its place, and counts what is not finite', () => {
    const figure = tracePlot({
      title: 'Trace',
      yLabel: 'a',
      chains: [[1, 3, 2], Float32Array.of(0, 4, NaN)],
    });
    const { paths, vertices } = readFigure(figure);
    const rounded = paths.map((d) =>
      vertices(d).map((point) => point.map((v) => Math.abs(Math.round(v))).join()),
    );
    expect(rounded).toEqual([
      ['0,1', '1,3', '2,2'],
      ['0,0', '1,4'],
    ]);
    expect(figure.svg).toContain('Left out as NaN or infinite: 1');
  });

  test('a density is right up to its bounds', () => {
    const even = Array.from({ length: 5120 }, (_, i) => (4 * i) / 5119);
    const { paths, vertices } = readFigure(chainDensityPlot({ title: 'Even', xLabel: 'a', chains: [even] }));
    for (const [, height] of vertices(paths[0])) expect(height).toBeCloseTo(0.25, 2);
  });

  test('a density keeps the heights of two modes that are far apart', () => {
    // Quantiles of two logistic densities of scale 0.25, each of which peaks at 1/2 in the mixture.
    const mode = (centre) =>
      Array.from({ length: 1000 }, (_, i) => centre + Math.log((i + 0.5) / (999.5 - i)) / 4);
    const figure = chainDensityPlot({ title: '', xLabel: '', chains: [[...mode(-3), ...mode(3)]] });
    const { paths, vertices } = readFigure(figure);
    expect(Math.max(...vertices(paths[0]).map(([, height]) => height))).toBeGreaterThan(0.42);
  });

  test('stuck and empty chains still draw', () => {
    for (const chains of [[], [[]], [[2, 2, 2]], [[NaN], [1]]]) {
      expect(chainDensityPlot({ title: '', xLabel: '', chains }).svg).not.toMatch(/="[^"]*(NaN|Infinity)/);
      expect(tracePlot({ title: '', yLabel: '', chains }).svg).not.toMatch(/="[^"]*(NaN|Infinity)/);
    }
    expect(() => tracePlot({ title: '', yLabel: '', chains: [[[1, 2]]] })).toThrow(
      /chains\[0\]\[0\] must be a number/,
    );
  });
});

describe('energyPlot', () => {
  test("a bowl's contours are circles round its minimum, with the lowest on top", () => {
    const path = { label: 'descent', x: [3, 1], y: [1, -0.5] };
    const figure = energyPlot({ ...bowl, ceiling: 4.5, paths: path });
    const { paths, vertices } = readFigure(figure);
    const contours = paths.slice(0, -1);
    expect(contours).toHaveLength(8);
    for (const [i, d] of contours.entries())
      for (const level of bowl.energy(vertices(d))) expect(level).toBeCloseTo(4 - i / 2, 1);
    expect(vertices(paths.at(-1))[1][1]).toBeCloseTo(-0.5, 1);
    expect(figure.svg).toContain('Energies above the scale are clear');
  });

  test('refuses an energy of the wrong shape, and a ceiling under the floor', () => {
    expect(() => energyPlot({ ...bowl, energy: () => [1] })).toThrow(
      /one number for each of the 16384 points/,
    );
    expect(() => energyPlot({ ...bowl, ceiling: -1 })).toThrow(/ceiling must be above the least energy/);
    expect(() => energyPlot({ ...bowl, values: [] })).toThrow(/no option "values"/);
  });
});
