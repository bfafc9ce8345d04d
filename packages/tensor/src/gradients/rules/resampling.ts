import * as tf from '@tensorflow/tfjs-core';
import { sizeOf } from './arrays.js';
import { linear, type Rule, type Rules } from './rule.js';

/** The adjoint of applying one `[outputs, inputs]` matrix along each spatial axis of `[n, ...space, channels]`. */
export function separableAdjoint(dy: tf.Tensor, matrices: readonly tf.Tensor[]): tf.Tensor {
  return matrices.reduce((dx, matrix, index) => {
    const axis = index + 1;
    const [outputs, inputs] = matrix.shape;
    const columns = tf.reshape(dx, [sizeOf(dx.shape, 0, axis), outputs, sizeOf(dx.shape, axis + 1)]);
    return tf.reshape(tf.matMul(matrix, columns, true), dx.shape.with(axis, inputs));
  }, dy);
}

/**
 * Resizing the identity gives the matrix along an axis, whatever the alignment.
 * tfjs's backward kernels ignore `halfPixelCenters`.
 */
function resizing(resize: typeof tf.image.resizeBilinear): Rule {
  return linear<tf.ResizeBilinearAttrs>((dy, shape, { size, alignCorners, halfPixelCenters }) => {
    const matrices = size.map((outputs, index) => {
      const inputs = shape[index + 1];
      const identity = tf.reshape<tf.Rank.R3>(tf.eye(inputs), [inputs, 1, inputs]);
      return tf.reshape(resize(identity, [outputs, 1], alignCorners, halfPixelCenters), [outputs, inputs]);
    });
    return separableAdjoint(dy, matrices);
  }, 'images');
}

export const RESAMPLING_RULES: Rules = {
  ResizeBilinear: resizing(tf.image.resizeBilinear),
  ResizeNearestNeighbor: resizing(tf.image.resizeNearestNeighbor),
};
