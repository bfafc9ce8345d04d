import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { type Figure, histogramPlot, imagePlot } from '@thalweg/plot';
import { type Machine, requireMachine } from './machine.js';
import type { Rbm } from './rbm.js';
import { hostRows, type Rows, readRows, sliceRows } from './rows.js';

/** The size of the image that a row is drawn as. */
export type PlotShape = readonly [height: number, width: number];

/** The options of {@link reconstructionPlot}, {@link samplePlot} and {@link weightPlot}. */
export interface RbmPlotOptions {
  title?: string;
  /** How to lay out the visible units as an image. Default a square if they make one, and else a strip. */
  shape?: PlotShape;
  /** The most images, or pairs of them. Default 64, or 32 pairs. */
  count?: number;
}

function readOptions(
  caller: string,
  size: number,
  options: RbmPlotOptions,
  defaults: { title: string; count: number },
) {
  const side = Math.sqrt(size);
  const square: PlotShape = Number.isInteger(side) ? [side, side] : [1, size];
  const { title = defaults.title, shape = square, count = defaults.count, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { count });
  if (shape?.[0] * shape?.[1] !== size)
    throw new ThalwegError(
      `${caller}: shape must be a [height, width] of ${size} units, got ${JSON.stringify(shape)}.`,
    );
  return { title, shape, count };
}

/** Each hidden unit's weights as an image, the largest first. */
export function weightPlot(machine: Machine, options: RbmPlotOptions = {}): Figure {
  requireMachine('weightPlot', machine);
  const { count, ...layout } = readOptions('weightPlot', machine.visible.size, options, {
    title: 'Weights',
    count: 64,
  });
  const filters = tf.tidy(() => tf.transpose(machine.parameters.weight).arraySync() as number[][]);
  const ranked = filters.map((filter) => ({ filter, size: filter.reduce((total, w) => total + w * w, 0) }));
  const images = ranked
    .sort((a, b) => b.size - a.size)
    .slice(0, count)
    .map(({ filter }) => filter);
  return imagePlot({ ...layout, images, scale: 'signed' });
}

/** Histograms of both layers' biases, or given a `shape`, the visible biases as an image. */
export function biasPlot(machine: Machine, options: Omit<RbmPlotOptions, 'count'> = {}): Figure {
  requireMachine('biasPlot', machine);
  const { title, shape, ...rest } = options;
  requireNoOtherOptions('biasPlot', rest);
  const { visibleBias, hiddenBias } = machine.parameters;
  if (shape !== undefined) {
    const { count: _, ...layout } = readOptions('biasPlot', machine.visible.size, options, {
      title: 'Visible biases',
      count: 1,
    });
    return imagePlot({ ...layout, images: [visibleBias.dataSync()], scale: 'signed' });
  }
  const series = [
    { label: 'visible', values: visibleBias.dataSync() },
    { label: 'hidden', values: hiddenBias.dataSync() },
  ];
  return histogramPlot({ title: title ?? 'Biases', xLabel: 'Bias', series });
}

/** Rows, such as those of `generate`, as images. */
export function samplePlot(samples: Rows, options: RbmPlotOptions = {}): Figure {
  const { values, width, count: rows } = hostRows('samplePlot', samples);
  if (rows * width === 0) throw new ThalwegError('samplePlot: expected at least one row, got none.');
  const { count, ...layout } = readOptions('samplePlot', width, options, { title: 'Samples', count: 64 });
  const images = Array.from({ length: Math.min(count, rows) }, (_, i) =>
    values.subarray(i * width, (i + 1) * width),
  );
  return imagePlot({ ...layout, images });
}

/** The first rows of `data`, each with its reconstruction to its right. */
export function reconstructionPlot(machine: Rbm, data: Rows, options: RbmPlotOptions = {}): Figure {
  const caller = 'reconstructionPlot';
  requireMachine(caller, machine);
  const { size } = machine.visible;
  const { count, ...layout } = readOptions(caller, size, options, {
    title: 'Rows, each beside its reconstruction',
    count: 32,
  });
  const rows = readRows(caller, data, machine.visible);
  const images = tf.tidy(() => {
    const given = sliceRows(rows, 0, count);
    return tf.reshape(tf.stack([given, machine.reconstruct(given)], 1), [-1, size]).arraySync() as number[][];
  });
  const [height, width] = layout.shape;
  return imagePlot({
    ...layout,
    images,
    perRow: 2 * Math.ceil(Math.sqrt((images.length * height) / width) / 2),
  });
}
