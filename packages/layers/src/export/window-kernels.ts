// The kernels of convolution and pooling, in steps. Their padding is a step of its own.
import * as tf from '@tensorflow/tfjs-core';
import { type Call, type Lowering, map, pad, type Value } from './call.js';
import type { Sliding } from './steps.js';

type Info = tf.backend_util.Conv2DInfo;
type Shape = tf.ShapeMap[tf.Rank.R4];

interface Geometry extends Sliding {
  /** On all four axes: the padding that the windows reach. */
  readonly margins: readonly (readonly number[])[];
  /** On the two spatial axes: from the first window's start to the last one's end. */
  readonly spans: readonly number[];
}

function geometryOf(info: Info): Geometry {
  const strides = [info.strideHeight, info.strideWidth];
  const spans = [info.effectiveFilterHeight, info.effectiveFilterWidth].map(
    (extent, i) => (info.outShape[i + 1] - 1) * strides[i] + extent,
  );
  const margins = [info.padInfo.top, info.padInfo.left].map((before, i) => [
    before,
    Math.max(0, spans[i] - before - info.inShape[i + 1]),
  ]);
  return {
    taps: [info.filterHeight, info.filterWidth],
    strides,
    dilations: [info.dilationHeight, info.dilationWidth],
    margins: [[0, 0], ...margins, [0, 0]],
    spans,
  };
}

/** A depthwise kernel is one with a group for each channel. Undefined if channels come first. */
function convolutionOf(
  { args: [, filter], attrs, step }: Call,
  imageShape: readonly number[],
  isDepthwise: boolean,
): (Geometry & { kernel: Value; groups: number }) | undefined {
  const { strides, dilations = 1, pad, dimRoundingMode, dataFormat } = attrs as unknown as tf.Conv2DAttrs;
  if (dataFormat === 'NCHW') return undefined;
  const shapes = [imageShape as Shape, filter.shape as Shape] as const;
  const info = tf.backend_util.computeConv2DInfo(
    ...shapes,
    strides,
    dilations,
    pad,
    dimRoundingMode,
    isDepthwise,
  );
  const [height, width, channels] = filter.shape;
  const kernel = isDepthwise
    ? step({ op: 'reshape' }, [filter], [height, width, 1, info.outChannels])
    : filter;
  return { ...geometryOf(info), kernel, groups: isDepthwise ? channels : 1 };
}

const convolution =
  (isDepthwise: boolean): Lowering =>
  (call) => {
    const [x] = call.args;
    const found = convolutionOf(call, x.shape, isDepthwise);
    if (!found) return undefined;
    const { kernel, margins, spans: _, ...sliding } = found;
    return call.step({ op: 'convolve', ...sliding }, [pad(call, x, margins, 0), kernel]);
  };

/** Spreads over all that the windows cover, fills up what they leave out at the far end, and cuts the padding off. */
const transposedConvolution =
  (isDepthwise: boolean): Lowering =>
  (call) => {
    const [{ shape }] = call.outputs;
    const found = convolutionOf(call, shape, isDepthwise);
    if (!found) return undefined;
    const { kernel, margins, spans, ...sliding } = found;
    const covered = shape.toSpliced(1, 2, ...spans);
    const spread = call.step({ op: 'convolveTransposed', ...sliding }, [call.args[0], kernel], covered);
    const begin = margins.map(([before]) => before);
    const leftOut = shape.map((length, axis) => [0, Math.max(0, begin[axis] + length - covered[axis])]);
    return call.step({ op: 'slice', begin }, [pad(call, spread, leftOut, 0)]);
  };

function poolingOf({ args: [x], attrs }: Call): Geometry {
  const { filterSize, strides, pad, dimRoundingMode } = attrs as unknown as tf.MaxPoolAttrs;
  return geometryOf(
    tf.backend_util.computePool2DInfo(x.shape as Shape, filterSize, strides, 1, pad, dimRoundingMode),
  );
}

const maxPool: Lowering = (call) => {
  const { margins, spans: _, ...sliding } = poolingOf(call);
  return call.step({ op: 'maxPool', ...sliding }, [pad(call, call.args[0], margins, -Infinity)]);
};

/** The padding does not count, so each mean is divided by the share of its window that lies inside. */
const averagePool: Lowering = (call) => {
  const [x] = call.args;
  const { margins, spans: _, ...sliding } = poolingOf(call);
  const mean = (y: Value, shape?: readonly number[]): Value =>
    call.step({ op: 'averagePool', ...sliding }, [pad(call, y, margins, 0)], shape);
  if (margins.flat().every((margin) => margin === 0)) return mean(x);
  const [, height, width] = x.shape;
  const values = new Float32Array(height * width).fill(1);
  const ones = call.step({ op: 'constant', values }, [], [1, height, width, 1]);
  return map(call, 'Div', mean(x), mean(ones, call.outputs[0].shape.with(0, 1).with(3, 1)));
};

export const WINDOW_KERNELS: Readonly<Record<string, Lowering>> = {
  Conv2D: convolution(false),
  DepthwiseConv2dNative: convolution(true),
  Conv2DBackpropInput: transposedConvolution(false),
  DepthwiseConv2dNativeBackpropInput: transposedConvolution(true),
  MaxPool: maxPool,
  AvgPool: averagePool,
};
