// kernels/simd/binary-product.h describes the method.
import type * as tf from '@tensorflow/tfjs-core';
import { fused } from '../graph/fused.js';
import type { Lowerings } from './lowering.js';

/** The product of two float32 matrices, with the inputs and attributes of `BatchMatMul`. */
export const BINARY_PRODUCT_KERNEL = 'ThalwegBinaryProduct';

export const BINARY_PRODUCT: Lowerings = {
  [BINARY_PRODUCT_KERNEL]: (graph, { a, b }, { transposeA, transposeB }: tf.BatchMatMulAttrs) => {
    if (![a, b].every(({ dtype, shape }) => dtype === 'float32' && shape.length === 2)) return undefined;
    const [rows, depth] = transposeA ? a.shape.toReversed() : a.shape;
    const [shared, columns] = transposeB ? b.shape.toReversed() : b.shape;
    if (shared !== depth) return undefined;
    const settings = [rows, depth, columns, Number(transposeA), Number(transposeB)];
    return fused(graph, { kernel: 'binaryProduct', settings, args: [a, b], shape: [rows, columns] });
  },
};
