// tfjs-node passes only 'same' and 'valid' to most of TensorFlow's convolutions. Any other padding is done beforehand.
import * as tf from '@tensorflow/tfjs-core';

type Params = Parameters<tf.KernelFunc>[0];
type Shape = [number, number, number, number];

/** The attributes of any of these kernels. Each gradient is given the shape of what it is taken by. */
type Attrs = tf.Conv2DAttrs & { inputShape?: Shape; filterShape?: Shape };

export const CONVOLUTIONS: readonly string[] = [
  tf.Conv2D,
  tf.Conv2DBackpropInput,
  tf.Conv2DBackpropFilter,
  tf.DepthwiseConv2dNative,
  tf.DepthwiseConv2dNativeBackpropInput,
  tf.DepthwiseConv2dNativeBackpropFilter,
];

function paddingsOf(images: Shape, filter: Shape, attrs: Attrs): [number, number][] {
  const { strides, dilations = 1, pad, dimRoundingMode } = attrs;
  const info = tf.backend_util.computeConv2DInfo(images, filter, strides, dilations, pad, dimRoundingMode);
  const { top, left } = info.padInfo;
  // As far as the last window reaches.
  const bottom = (info.outHeight - 1) * info.strideHeight + info.effectiveFilterHeight - top - info.inHeight;
  const right = (info.outWidth - 1) * info.strideWidth + info.effectiveFilterWidth - left - info.inWidth;
  return [
    [0, 0],
    [top, Math.max(0, bottom)],
    [left, Math.max(0, right)],
    [0, 0],
  ];
}

export function withAnyPadding(kernel: tf.KernelFunc, params: Params): ReturnType<tf.KernelFunc> {
  const attrs = params.attrs as unknown as Attrs;
  if (typeof attrs.pad === 'string' || attrs.dataFormat === 'NCHW') return kernel(params);
  const { x, filter } = params.inputs as Record<string, tf.Tensor4D>;
  const images = attrs.inputShape ?? x.shape;
  const paddings = paddingsOf(images, attrs.filterShape ?? filter.shape, attrs);
  const valid = { ...params.attrs, pad: 'valid', dimRoundingMode: undefined } as unknown as tf.NamedAttrMap;
  return tf.tidy(() => {
    if (!attrs.inputShape) {
      const inputs = { ...params.inputs, x: tf.pad(x, paddings) };
      return kernel({ ...params, inputs, attrs: valid }) as tf.Tensor;
    }
    const inputShape = images.map((length, axis) => paddings[axis][0] + length + paddings[axis][1]);
    const padded = kernel({ ...params, attrs: { ...valid, inputShape } }) as tf.Tensor;
    const corner = paddings.map(([before]) => before);
    return tf.slice(padded, corner, images);
  });
}
