// Convolution in two dimensions, and its adjoint, in tfjs's kernels. Every other form is built on these.
import * as tf from '@tensorflow/tfjs-core';
import { spreadAxis } from './axes.js';
import { channelsOf, type Placement, place } from './window.js';

type Pair = [number, number];

export type Planar = (
  x: tf.Tensor,
  kernel: tf.Tensor,
  axes: readonly Placement[],
  groups: number,
) => tf.Tensor;

/** The height of a sequence that is seen as a plane. */
export const UNIT_AXIS = place({ taps: 1, stride: 1, dilation: 1, padding: 0 }, 1);

export const pairOf = ([rows, columns]: readonly Placement[], field: keyof Placement): Pair => [
  rows[field],
  columns[field],
];

export const explicitPadding = ([rows, columns]: readonly Placement[]): [Pair, Pair, Pair, Pair] => [
  [0, 0],
  [rows.before, rows.after],
  [columns.before, columns.after],
  [0, 0],
];

/** The kernel with zeros in its gaps, for the cases in which tfjs takes no dilation. */
function dilated(kernel: tf.Tensor, axes: readonly Placement[]): tf.Tensor {
  return axes.reduce((spread, { dilation }, axis) => spreadAxis(spread, axis, dilation), kernel);
}

/** tfjs's layout for a kernel whose groups have one input each: `[height, width, groups, outputs of each]`. */
function depthwise(kernel: tf.Tensor, groups: number): tf.Tensor4D {
  const [height, width] = kernel.shape;
  return tf.reshape(kernel, [height, width, groups, channelsOf(kernel) / groups]);
}

function byGroup(
  x: tf.Tensor,
  kernel: tf.Tensor,
  groups: number,
  f: (x: tf.Tensor4D, kernel: tf.Tensor4D) => tf.Tensor,
): tf.Tensor {
  if (groups === 1) return f(x as tf.Tensor4D, kernel as tf.Tensor4D);
  const kernels = tf.split<tf.Tensor4D>(kernel, groups, 3);
  return tf.concat(
    tf.split<tf.Tensor4D>(x, groups, 3).map((part, group) => f(part, kernels[group])),
    3,
  );
}

export const convolvePlanes: Planar = (x, kernel, axes, groups) => {
  const isPointwise = ({ taps, stride, length, count }: Placement): boolean =>
    taps === 1 && stride === 1 && count === length;
  if (groups === 1 && axes.every(isPointwise)) {
    const [inputs, outputs] = kernel.shape.slice(2);
    const rows = tf.reshape(x, [x.size / inputs, inputs]);
    return tf.reshape(tf.matMul(rows, tf.reshape(kernel, [inputs, outputs])), x.shape.with(3, outputs));
  }
  const [strides, pad] = [pairOf(axes, 'stride'), explicitPadding(axes)];
  const isStrided = strides.some((stride) => stride > 1);
  const filter = isStrided ? dilated(kernel, axes) : kernel;
  const dilations: Pair = isStrided ? [1, 1] : pairOf(axes, 'dilation');
  if (groups > 1 && groups === channelsOf(x))
    return tf.depthwiseConv2d(x as tf.Tensor4D, depthwise(filter, groups), strides, pad, 'NHWC', dilations);
  return byGroup(x, filter, groups, (part, own) => tf.conv2d(part, own, strides, pad, 'NHWC', dilations));
};

/** The adjoint of `convolvePlanes` with the same kernel and axes. */
export const spreadPlanes: Planar = (y, kernel, axes, groups) => {
  const [strides, pad, filter] = [pairOf(axes, 'stride'), explicitPadding(axes), dilated(kernel, axes)];
  const shapeWith = (channels: number): [number, number, number, number] => [
    y.shape[0],
    ...pairOf(axes, 'length'),
    channels,
  ];
  const channelsEach = kernel.shape[2] as number;
  if (groups > 1 && channelsEach === 1) {
    const attrs = { strides, pad, dilations: [1, 1], inputShape: shapeWith(groups) };
    const inputs = { dy: y, filter: depthwise(filter, groups) };
    return tf.engine().runKernel<tf.Tensor>(tf.DepthwiseConv2dNativeBackpropInput, inputs, attrs as never);
  }
  return byGroup(y, filter, groups, (part, own) =>
    tf.conv2dTranspose(part, own, shapeWith(channelsEach), strides, pad),
  );
};
