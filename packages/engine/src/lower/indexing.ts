import type * as tf from '@tensorflow/tfjs-core';
import { util } from '@tensorflow/tfjs-core';
import { gather, scatterAdd } from '../graph/arrays.js';
import { generate, map } from '../graph/elementwise.js';
import { insertAxis, sameShape } from '../graph/layout.js';
import { isNumeric, type Lowerings } from './lowering.js';

export const INDEXING: Lowerings = {
  GatherV2: (graph, { x, indices }, attrs: tf.GatherV2Attrs) => {
    const [axis] = util.parseAxisParam(attrs.axis, [...x.shape]);
    const batchRank = attrs.batchDims ?? 0;
    const sharesBatch = sameShape(x.shape.slice(0, batchRank), indices.shape.slice(0, batchRank));
    const fits = indices.dtype === 'int32' && batchRank >= 0 && batchRank <= axis && sharesBatch;
    return fits ? gather(graph, x, indices, axis, batchRank) : undefined;
  },
  UnsortedSegmentSum: (graph, { x, segmentIds }, { numSegments }: tf.UnsortedSegmentSumAttrs) => {
    const fits =
      x.dtype === 'float32' && x.shape.length > 0 && sameShape(segmentIds.shape, x.shape.slice(0, 1));
    return fits && numSegments > 0 ? scatterAdd(graph, x, segmentIds, numSegments) : undefined;
  },
  OneHot: (graph, { indices }, { depth, onValue, offValue, dtype }: tf.OneHotAttrs) => {
    if (indices.dtype !== 'int32' || !isNumeric(dtype) || !Number.isInteger(depth)) return undefined;
    const places = generate(graph, 'iota', [graph.scalar(0, 'int32')], [depth], 'int32');
    const isOn = map(graph, 'equalInt', [insertAxis(indices, indices.shape.length), places]);
    return map(graph, 'select', [isOn, graph.scalar(onValue, dtype), graph.scalar(offValue, dtype)], dtype);
  },
};
