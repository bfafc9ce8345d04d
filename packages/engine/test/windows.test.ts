import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { startEngine } from '../src/index.js';
import { trace } from '../src/internal.js';
import { Chooser, type Data, toData, toTensor } from './support/builder.js';
import { MACHINES } from './support/machines.js';

interface Case {
  readonly name: string;
  readonly inputs: Record<string, Data>;
  readonly attrs: object;
  readonly expected: Data;
  /** The error allowed, as a share of the largest result. */
  readonly tolerance: number;
}

const FAMILIES = {
  planar: [tf.Conv2D, tf.Conv2DBackpropInput, tf.Conv2DBackpropFilter],
  solid: [tf.Conv3D, tf.Conv3DBackpropInputV2, tf.Conv3DBackpropFilterV2],
  depthwise: [
    tf.DepthwiseConv2dNative,
    tf.DepthwiseConv2dNativeBackpropInput,
    tf.DepthwiseConv2dNativeBackpropFilter,
  ],
};
const CHANNELS = [1, 1, 2, 3, 5, 8, 16, 17, 32, 40, 67];

const chooser = new Chooser(1);
const cases: Case[] = [];

/** Small whole numbers, so that every order of addition gives the same sums, and maxima tie. */
function whole(shape: number[]): Data {
  const length = tf.util.sizeFromShape(shape);
  return { shape, dtype: 'float32', values: Float32Array.from({ length }, () => chooser.between(-3, 3)) };
}

const named = (inputs: Case['inputs'], tensors = Object.values(inputs).map(toTensor)) =>
  Object.fromEntries(Object.keys(inputs).map((name, i) => [name, tensors[i]]));

const run = (name: string, inputs: tf.NamedTensorMap, attrs: object) =>
  tf.engine().runKernel<tf.Tensor>(name, inputs, attrs as tf.NamedAttrMap);

function add(name: string, inputs: Case['inputs'], attrs: object, tolerance = 0): Data {
  const expected = toData(run(name, named(inputs), attrs));
  cases.push({ name, inputs, attrs, expected, tolerance });
  return expected;
}

/** Images that are at least as large as the windows, and one of the ways to pad them. */
function geometry(rank: number, extents: number[], most: number) {
  const space = extents.map((extent) => extent + chooser.between(0, most));
  const margins = () => extents.map((extent) => [0, 1].map(() => chooser.between(0, extent - 1)));
  const pad = chooser.oneOf(['same', 'valid', rank === 2 ? [[0, 0], ...margins(), [0, 0]] : 'same']);
  return { space, pad };
}

function addConvolution(family: keyof typeof FAMILIES, isWide: boolean): void {
  const [forward, byInput, byFilter] = FAMILIES[family];
  const rank = family === 'solid' ? 3 : 2;
  const each = (choices: number[]) => Array.from({ length: rank }, () => chooser.oneOf(choices));
  const taps = each(rank === 2 ? [1, 2, 3, 3, 4] : [1, 2, 3]);
  const [ones, steps] = [each([1]), each([1, 2, 2, 3])];
  const [strides, dilations] = chooser.oneOf([
    [ones, ones],
    [steps, ones],
    [ones, steps],
  ]);
  const extents = taps.map((count, axis) => (count - 1) * dilations[axis] + 1);
  const { space, pad } = geometry(rank, extents, isWide ? 6 - rank : 72 / rank ** 2);
  const [channels, outputs] = [0, 1].map(() => chooser.oneOf(isWide ? CHANNELS : [1, 2, 3]));
  if (Math.min(channels, outputs) >= 8 && taps.slice(-2).join() === '3,3' && dilations === strides) return;
  const batch = chooser.between(1, isWide ? 2 : 9);
  const isFirst = family === 'planar' && typeof pad === 'string' && chooser.chance(0.2);
  const x = whole(isFirst ? [batch, channels, ...space] : [batch, ...space, channels]);
  const filter = whole([...taps, channels, family === 'depthwise' ? chooser.oneOf([1, 1, 2]) : outputs]);
  const dataFormat = isFirst ? 'NCHW' : rank === 2 ? 'NHWC' : 'NDHWC';
  const attrs = { strides, dilations, pad, dataFormat, inputShape: x.shape, filterShape: filter.shape };
  const dy = whole(add(forward, { x, filter }, attrs).shape);
  if (rank === 2 && !isFirst) {
    const [bias, preluActivationWeights] = [0, 1].map(() => whole(dy.shape.slice(-1)));
    const activation = ['linear', 'relu', 'relu6', 'prelu', 'leakyrelu'][cases.length % 5];
    const fused = family === 'planar' ? tf.FusedConv2D : tf.FusedDepthwiseConv2D;
    add(fused, { x, filter, bias, preluActivationWeights }, { ...attrs, activation, leakyreluAlpha: 0.25 });
  }
  // The stock gradients ignore dilation. The gradient rules' tests cover it.
  if (dilations !== ones) return;
  add(byInput, { dy, filter }, attrs);
  add(byFilter, { x, dy }, attrs);
}

/** Only these shapes take Winograd's method, whose transforms round. */
function addWinograd(channels: number, outputs: number, images: number[], pad: unknown): void {
  const [x, filter] = [whole([...images, channels]), whole([3, 3, channels, outputs])];
  const attrs = {
    strides: 1,
    dilations: 1,
    pad,
    dataFormat: 'NHWC',
    inputShape: x.shape,
    filterShape: filter.shape,
  };
  const dy = whole(add(tf.Conv2D, { x, filter }, attrs, 4e-6).shape);
  add(tf.Conv2DBackpropInput, { dy, filter }, attrs, 4e-6);
  add(tf.Conv2DBackpropFilter, { x, dy }, attrs, 4e-6);
}

function addPooling(rank: number): void {
  const [filterSize, strides] = [0, 1].map(() => Array.from({ length: rank }, () => chooser.between(1, 3)));
  const { space, pad } = geometry(rank, filterSize, 4);
  const x = whole([chooser.between(1, 3), ...space, chooser.oneOf(CHANNELS)]);
  const attrs = { filterSize, strides, pad, ...(rank === 3 && { dataFormat: 'NDHWC' }) };
  add(rank === 2 ? tf.AvgPool : tf.AvgPool3D, { x }, attrs);
  const output = add(rank === 2 ? tf.MaxPool : tf.MaxPool3D, { x }, attrs);
  if (rank === 2) add(tf.MaxPoolGrad, { dy: whole(output.shape), input: x, output }, attrs);
}

function addResizing(alignCorners: boolean, halfPixelCenters: boolean): void {
  const lengths = () => [0, 1].map(() => chooser.between(1, 9));
  const images = whole([chooser.between(1, 2), ...lengths(), chooser.oneOf([1, 3, 17])]);
  const attrs = { size: lengths(), alignCorners, halfPixelCenters };
  add(tf.ResizeNearestNeighbor, { images }, attrs);
  add(tf.ResizeBilinear, { images }, attrs, 1e-6);
}

function addMirroring(mode: string): void {
  const x = whole([1, 3, chooser.between(2, 6), 4].slice(chooser.between(0, 3)));
  const room = (length: number) => chooser.between(0, mode === 'reflect' ? length - 1 : length);
  add(tf.MirrorPad, { x }, { mode, paddings: x.shape.map((length) => [room(length), room(length)]) });
}

beforeAll(async () => {
  await tf.setBackend('cpu');
  tf.tidy(() => {
    addWinograd(24, 20, [7, 16, 15], 'same');
    addWinograd(67, 33, [2, 9, 10], 'valid');
    addWinograd(
      32,
      80,
      [1, 6, 9],
      [
        [0, 0],
        [2, 2],
        [0, 1],
        [0, 0],
      ],
    );
    for (let round = 0; round < 16; round++) {
      for (const family of ['planar', 'planar', 'solid', 'depthwise'] as const)
        addConvolution(family, round % 4 > 0);
      addPooling(2 + (round % 2));
      addResizing(round % 3 === 1, round % 3 === 2);
      addMirroring(round % 2 ? 'reflect' : 'symmetric');
    }
  });
});

describe.each(MACHINES)('convolution, pooling and resizing on %s', (_, machine) => {
  it('give what the stock kernels do, and never call them', async () => {
    await startEngine(machine);
    for (const { name, inputs, attrs, expected, tolerance } of cases) {
      const label = `${name} ${JSON.stringify({ ...attrs, shapes: Object.values(inputs).map((x) => x.shape) })}`;
      tf.tidy(() => {
        const { shape, values } = toData(run(name, named(inputs), attrs));
        const allowed = tolerance * expected.values.reduce((most, value) => Math.max(most, value), 0);
        expect(shape, label).toEqual(expected.shape);
        expect(
          values.findIndex((value, i) => !(Math.abs(value - expected.values[i]) <= allowed)),
          label,
        ).toBe(-1);
      });
      const traced = trace((tensors) => [run(name, named(inputs, tensors), attrs)], Object.values(inputs));
      expect(traced.summary.hostCalls, label).toEqual([]);
      if (tolerance > 0 && name !== tf.ResizeBilinear)
        expect(traced.summary.instructions.join(), label).toContain('winograd');
    }
  });
});
