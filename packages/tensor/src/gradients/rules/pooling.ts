import * as tf from '@tensorflow/tfjs-core';

import { canFuse } from '@thalweg/engine/internal';

import { stopGradient } from '../tape.js';
import { keepWhere } from './arrays.js';
import { separableAdjoint } from './resampling.js';
import { linear, type Rules, rule, ruleFromDefinition, runKernel } from './rule.js';
import { gatherWindows, type WindowAxis, windowAxes } from './windows.js';

type PoolAttrs = tf.MaxPoolAttrs & tf.MaxPool3DAttrs;
type Shape4D = tf.ShapeMap[tf.Rank.R4];
type Shape5D = tf.ShapeMap[tf.Rank.R5];

function poolAxes(shape: number[], { filterSize, strides, pad, dimRoundingMode }: PoolAttrs): WindowAxis[] {
  const { computePool2DInfo, computePool3DInfo } = tf.backend_util;
  return windowAxes(
    shape.length === 4
      ? computePool2DInfo(shape as Shape4D, filterSize, strides, 1, pad, dimRoundingMode)
      : computePool3DInfo(shape as Shape5D, filterSize, strides, 1, pad, dimRoundingMode),
  );
}

function inside(window: readonly number[], length: number): number[] {
  return window.filter((position) => position >= 0 && position < length);
}

/** Row i averages window i. The padding does not count, which tfjs's backward kernels overlook. */
function averagingMatrix({ length, windows }: WindowAxis): tf.Tensor {
  const weights = new Float32Array(windows.length * length);
  for (const [row, window] of windows.entries()) {
    const taps = inside(window, length);
    for (const position of taps) weights[row * length + position] = 1 / taps.length;
  }
  return tf.tensor2d(weights, [windows.length, length]);
}

function averagePoolAdjoint(dy: tf.Tensor, shape: number[], attrs: PoolAttrs): tf.Tensor {
  const axes = poolAxes(shape, attrs);
  if (!canFuse() || axes.length !== 2) return separableAdjoint(dy, axes.map(averagingMatrix));
  // On the engine it is a depthwise convolution, whose cost does not grow with the image's side.
  const [down, across] = axes.map(({ length, windows }) =>
    windows.map((window) => inside(window, length).length),
  );
  const counts = tf.tensor(
    down.flatMap((rows) => across.map((columns) => Math.max(1, rows * columns))),
    [down.length, across.length, 1],
  );
  const filter = tf.ones([...axes.map(({ windows }) => windows[0].length), shape[3], 1]);
  const { strides, pad, dimRoundingMode } = attrs;
  const settings = { strides, pad, dimRoundingMode, dilations: 1, inputShape: shape };
  return runKernel(tf.DepthwiseConv2dNativeBackpropInput, { dy: tf.div(dy, counts), filter }, settings);
}

/** Of each window of `values`, the entry at which that window of `x` first reaches its maximum. */
function readAtMaxima(values: tf.Tensor, x: tf.Tensor, axes: readonly WindowAxis[]): tf.Tensor {
  const windows = gatherWindows(x, axes, Number.NEGATIVE_INFINITY);
  const taps = tf.expandDims(tf.range(0, windows.shape[2] as number, 1, 'int32'), 1);
  const isMaximum = tf.equal(tf.expandDims(tf.argMax(windows, 2), 2), taps);
  return tf.sum(keepWhere(isMaximum, gatherWindows(values, axes, 0)), 2);
}

/** Sends dy to the maxima. That is linear in dy, and piecewise constant in x. */
function maxPoolAdjoint(dy: tf.Tensor, x: tf.Tensor, attrs: PoolAttrs): tf.Tensor {
  const input = stopGradient(x);
  return runKernel(tf.MaxPoolGrad, { dy, input, output: runKernel(tf.MaxPool, { x: input }, attrs) }, attrs);
}

/** tfjs's backward kernel misplaces the maxima of windows whose height and width differ. */
function maxPool3d([x]: tf.Tensor[], attrs: PoolAttrs): tf.Tensor {
  const axes = poolAxes(x.shape, attrs);
  return tf.reshape(readAtMaxima(x, x, axes), [x.shape[0], ...axes.map(({ windows }) => windows.length), -1]);
}

/** Morphological dilation: the maximum of x + filter over each window. */
function dilation([x, filter]: tf.Tensor[], { strides, pad, dilations }: tf.Dilation2DAttrs): tf.Tensor {
  const filterShape = filter.shape as tf.ShapeMap[tf.Rank.R3];
  const { computeDilation2DInfo } = tf.backend_util;
  const info = computeDilation2DInfo(x.shape as Shape4D, filterShape, strides, pad, 'NHWC', dilations);
  const windows = gatherWindows(x, windowAxes(info), Number.NEGATIVE_INFINITY);
  return tf.reshape(tf.max(tf.add(windows, tf.reshape(filter, [-1, info.inChannels])), 2), info.outShape);
}

export const POOLING_RULES: Rules = {
  AvgPool: linear(averagePoolAdjoint),
  AvgPool3D: linear(averagePoolAdjoint),
  MaxPool: rule<PoolAttrs>(['x'], (dy, [x], attrs) => ({ x: () => maxPoolAdjoint(dy, x, attrs) })),
  MaxPoolWithArgmax: rule<PoolAttrs, tf.Tensor[]>(['x'], ([dy], [x], attrs) => ({
    x: () => maxPoolAdjoint(dy, x, attrs),
  })),
  MaxPoolGrad: rule<PoolAttrs>(['input'], (dx, [x], attrs) => ({
    dy: (shape) => tf.reshape(readAtMaxima(dx, x, poolAxes(x.shape, attrs)), shape),
  })),
  MaxPool3D: ruleFromDefinition(['x'], maxPool3d),
  Dilation2D: ruleFromDefinition(['x', 'filter'], dilation),
};
