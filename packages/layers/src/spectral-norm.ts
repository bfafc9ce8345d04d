import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { withoutGradient } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';

/** They stand for 1,024 power iterations from every start at once. */
const SQUARINGS = 10;

/** Keeps a matrix of zeros from being divided by zero. */
const TINY = 1e-20;

/** Gᵖ / tr Gᵖ for G = WᵀW and p = 2^SQUARINGS. It tends to v vᵀ, where v is W's first right singular vector. */
function leadingProjector(matrix: tf.Tensor): tf.Tensor {
  let root = matrix;
  for (let i = 0; i <= SQUARINGS; i++) {
    const unit = tf.div(root, tf.maximum(tf.norm(root), TINY));
    // Entries that have died away would go on to be subnormal, and those are slow to multiply.
    const kept = tf.where(tf.less(tf.abs(unit), 1e-15), tf.zerosLike(unit), unit);
    root = tf.matMul(kept, kept, true, false);
  }
  return root;
}

/**
 * W / σ(W), where σ is the largest singular value of W as a matrix `[everything else, last axis]`, which suits dense
 * weights and convolution filters alike. σ² = tr(WᵀW P) with P held constant, so ∂σ/∂W = u vᵀ.
 *
 * It keeps no state: σ is found afresh, to within 0.3% from below, in products of the matrix's shorter side squared.
 */
export function spectralNormalize(weight: tf.Tensor): tf.Tensor {
  if (!(weight instanceof tf.Tensor && weight.dtype === 'float32' && weight.rank > 1 && weight.size > 0)) {
    throw new ThalwegError(
      `spectralNormalize: expected a float32 weight of shape [..., inputs, outputs], got ${describeValue(weight)}.`,
    );
  }
  return tf.tidy(() => {
    const columns = weight.shape[weight.rank - 1];
    const matrix = tf.reshape(weight, [-1, columns]);
    const tall = matrix.shape[0] < columns ? tf.transpose(matrix) : matrix;
    const projector = withoutGradient(() => leadingProjector(tall));
    const squared = tf.sum(tf.mul(tall, tf.matMul(tall, projector)));
    return tf.div(weight, tf.sqrt(tf.maximum(squared, TINY)));
  });
}
