import type * as tf from '@tensorflow/tfjs-core';
import { backend_util } from '@tensorflow/tfjs-core';
import { reshape } from '../graph/arrays.js';
import { map } from '../graph/elementwise.js';
import type { Graph } from '../graph/graph.js';
import { broadcast, sameShape } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import { shapeOf, slide, type WindowAxis, type Windows } from '../graph/windows.js';
import type { Lowering, Lowerings } from './lowering.js';
import { windowsOf } from './windows.js';

type Attrs = tf.MaxPoolAttrs & tf.MaxPool3DAttrs;

function describe(x: Value, attrs: Attrs): { windows: Windows; shape: number[] } | undefined {
  const { filterSize, strides, pad, dimRoundingMode, dataFormat = 'NDHWC' } = attrs;
  if (x.dtype !== 'float32' || dataFormat !== 'NDHWC') return undefined;
  const { computePool2DInfo, computePool3DInfo } = backend_util;
  const infoOf = x.shape.length === 4 ? computePool2DInfo : computePool3DInfo;
  const info = infoOf(x.shape as never, filterSize, strides, 1, pad, dimRoundingMode);
  const windows = windowsOf(info);
  return windows && { windows, shape: [...info.outShape] };
}

function pooling(pool: (graph: Graph, windows: Windows, images: Value) => Value): Lowering<Attrs> {
  return (graph, { x }, attrs) => {
    const found = describe(x, attrs);
    return found && reshape(graph, pool(graph, found.windows, x), found.shape);
  };
}

/** For each window, how many of its taps are not in the padding. It has one entry if they all agree. */
function tapsInside({ length, count, taps, stride, before }: WindowAxis): Float32Array {
  const inside = Float32Array.from({ length: count }, (_, i) => {
    const start = i * stride - before;
    return Math.max(0, Math.min(length, start + taps) - Math.max(0, start));
  });
  return inside.every((n) => n === inside[0]) ? inside.slice(0, 1) : inside;
}

const average = pooling((graph, windows, images) => {
  const filter = broadcast(graph.scalar(1), shapeOf('filter', windows, 'depthwise'));
  const divisor = windows.axes
    .map(tapsInside)
    .map((counts, axis) => graph.constant(counts, [1, 1, 1, 1].with(axis, counts.length), 'float32'))
    .reduce((a, b) => map(graph, 'mul', [a, b]));
  return map(graph, 'div', [slide(graph, 'depthwise', 'responses', windows, { images, filter }), divisor]);
});

const maximum = pooling((graph, windows, images) =>
  slide(graph, 'maxPool', 'responses', windows, { images }),
);

const maximumGradient: Lowering<Attrs> = (graph, { dy, input }, attrs) => {
  const found = describe(input, attrs);
  if (!found || dy.dtype !== 'float32' || !sameShape(dy.shape, found.shape)) return undefined;
  const dx = slide(graph, 'maxPoolByInput', 'images', found.windows, { images: input, responses: dy });
  return reshape(graph, dx, input.shape);
};

export const POOLING: Lowerings = {
  AvgPool: average,
  AvgPool3D: average,
  MaxPool: maximum,
  MaxPool3D: maximum,
  MaxPoolGrad: maximumGradient,
};
