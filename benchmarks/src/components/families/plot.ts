import * as plot from '@thalweg/plot';
import type { Scale } from '../component.js';
import { png } from '../files/tables.js';
import { columnNames, matrix, numbers, times } from '../inputs.js';
import { bound, directFamily } from '../mechanisms.js';

const title = 'Draws';
const axes = { title, xLabel: 'x', yLabel: 'y' };
const plane = { ...axes, xRange: [-3, 3], yRange: [-3, 3] } as const;

const points = ({ batch, dim }: Scale): plot.Series => ({
  label: 'draws',
  x: numbers(batch * dim),
  y: numbers(batch * dim, 2),
});
const chains = ({ batch, dim }: Scale): number[][] => matrix(4, (batch * dim) / 4);
const curve = (length: number): plot.Series => ({
  label: 'curve',
  x: times(length, (at) => at),
  y: numbers(length),
});

export default directFamily(
  {
    package: 'plot',
    family: 'figures',
    work: 'an SVG figure of `batch` × `dim` values, or as many as it shows',
  },
  'plain',
  {
    linePlot: ({ batch, dim }) => bound(plot.linePlot, { ...axes, series: [curve(batch * dim)] }),
    scatterPlot: (scale) => bound(plot.scatterPlot, { ...axes, series: [points(scale)] }),
    histogramPlot: (scale) =>
      bound(plot.histogramPlot, {
        title,
        xLabel: 'x',
        series: [{ label: 'draws', values: points(scale).x }],
      }),
    barPlot: ({ dim }) =>
      bound(plot.barPlot, {
        title,
        xLabel: 'x',
        categories: columnNames(dim / 8),
        series: [{ label: 'draws', values: numbers(dim / 8) }],
      }),
    tracePlot: (scale) => bound(plot.tracePlot, { title, yLabel: 'y', chains: chains(scale) }),
    chainDensityPlot: (scale) => bound(plot.chainDensityPlot, { title, xLabel: 'x', chains: chains(scale) }),
    densityPlot: ({ dim }) =>
      bound(plot.densityPlot, { ...plane, values: matrix(dim, dim).map((row) => row.map(Math.abs)) }),
    energyPlot: (scale) =>
      bound(plot.energyPlot, {
        ...plane,
        energy: (at) => at.map(([x, y]) => x * x + y * y),
        points: points(scale),
      }),
    imagePlot: ({ batch, dim }) =>
      bound(plot.imagePlot, { title, images: matrix(batch / 16, 16 * dim), shape: [16, dim] }),
    picturePlot: ({ batch, dim }) => bound(plot.picturePlot, { title, png: png(matrix(batch, dim)) }),
    scenePlot: ({ batch, dim }) =>
      bound(plot.scenePlot, {
        title,
        scenes: [{ label: 'cloud', series: [{ label: 'draws', points: numbers(3 * batch * dim) }] }],
      }),
    networkPlot({ batch, dim }) {
      const edges = times(dim / 4, (from) => ({ ...curve(batch), from, to: 0, strength: 1 }));
      return bound(plot.networkPlot, {
        title,
        inputs: columnNames(dim / 4),
        layers: [{ nodes: [{ label: 'y', factors: 1 }], edges }],
      });
    },
    reportPage: ({ batch, dim }) =>
      bound(plot.reportPage, {
        title,
        sections: [{ heading: title, table: { header: columnNames(dim), rows: matrix(batch, dim) } }],
      }),
  },
);
