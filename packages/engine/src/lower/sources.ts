import type * as tf from '@tensorflow/tfjs-core';
import { util } from '@tensorflow/tfjs-core';
import { generate } from '../graph/elementwise.js';
import { broadcast, slice } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import { isNumeric, type Lowerings, takingEmpty } from './lowering.js';

/** Takes `key`, two int32 words, and {@link DrawAttrs}. */
export const DRAW_KERNEL = 'ThalwegDraw';
/** Takes `key`, and `data`, an int32 scalar. It gives the two words of a new key. */
export const FOLD_IN_KERNEL = 'ThalwegFoldIn';

export interface DrawAttrs {
  /** Raw int32 words, uniform on [0, 1), or standard normal. */
  readonly distribution: 'bits' | 'uniform' | 'normal';
  readonly shape: readonly number[];
}

function keyWords(key: Value): Value[] {
  return [slice(key, 0, 0, 1), slice(key, 0, 1, 1)];
}

/** Kernels that read no array. */
export const SOURCES: Lowerings = {
  Fill: (graph, _, { shape, value, dtype = util.inferDtype(value) }: tf.FillAttrs) =>
    isNumeric(dtype) && (dtype !== 'bool' || value === 0 || value === 1)
      ? broadcast(graph.scalar(value as number, dtype), [...shape])
      : undefined,
  ZerosLike: takingEmpty((graph, { x }) => broadcast(graph.scalar(0, x.dtype), x.shape)),
  OnesLike: takingEmpty((graph, { x }) => broadcast(graph.scalar(1, x.dtype), x.shape)),
  [DRAW_KERNEL]: (graph, { key }, { distribution, shape }: DrawAttrs) =>
    generate(graph, distribution, keyWords(key), [...shape], distribution === 'bits' ? 'int32' : 'float32'),
  [FOLD_IN_KERNEL]: (graph, { key, data }) =>
    generate(graph, 'foldIn', [...keyWords(key), data], [2], 'int32'),
};
