// The kinetic energy of a metric G that depends on the position.
import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { normal, scan, stopGradient, withoutGradient } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { asRows, dimensionOf, dot } from './chains.js';

/** From positions to `[chains, d]`, the diagonal of G, or to `[chains, d, d]`, over the flattened event. */
export type Metric = (position: tf.Tensor) => tf.Tensor;

/** G at a batch of positions. Whatever comes from a G that is not positive definite is not finite. */
export interface LocalMetric {
  readonly logDeterminant: tf.Tensor;
  /** Draws p from N(0, G). */
  momentum(key: Key): tf.Tensor;
  /** ½ pᵀG⁻¹p + ½ log det G. It can be differentiated once, in p and in the position. */
  kinetic(momentum: tf.Tensor): tf.Tensor;
}

function times(matrices: tf.Tensor, rows: tf.Tensor): tf.Tensor {
  return tf.sum(tf.mul(matrices, tf.expandDims(rows, 1)), 2);
}

function outer(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  return tf.mul(tf.expandDims(a, -1), tf.expandDims(b, -2));
}

/**
 * Gauss–Jordan sweeps of each pivot in turn, which leave −G⁻¹, and pass the columns of the Cholesky factor. Unlike
 * `cholesky` they stay in the plan, and give NaN for a bad matrix, so one diverged chain does not stop the others.
 */
function factorize(matrices: tf.Tensor): Record<'inverse' | 'factor' | 'logDeterminant', tf.Tensor> {
  const size = matrices.shape[2] as number;
  const places = tf.range(0, size, 1, 'int32');
  const sweep = (swept: tf.Tensor, k: tf.Tensor): { state: tf.Tensor; output: tf.Tensor[] } => {
    const unit = tf.cast(tf.equal(places, k), 'float32');
    const others = tf.sub(1, unit);
    const column = tf.gather(swept, k, 1);
    const pivot = tf.expandDims(tf.gather(column, k, 1), 1);
    const update = tf.sub(tf.mul(column, others), unit);
    const lower = tf.mul(column, tf.cast(tf.greaterEqual(places, k), 'float32'));
    return {
      state: tf.sub(tf.mul(swept, outer(others, others)), outer(update, tf.div(update, pivot))),
      output: [tf.mul(lower, tf.rsqrt(pivot)), tf.log(pivot)],
    };
  };
  const { state, outputs } = scan(sweep, matrices, { length: size });
  const [columns, logPivots] = outputs;
  return {
    inverse: tf.neg(state),
    factor: tf.transpose(columns, [1, 2, 0]),
    logDeterminant: tf.sum(logPivots, [0, 2]),
  };
}

function diagonalMetric(diagonal: tf.Tensor): LocalMetric {
  const logDeterminant = tf.sum(tf.log(diagonal), 1);
  return {
    logDeterminant,
    momentum: (key) => tf.mul(tf.sqrt(diagonal), normal(key, diagonal.shape)),
    kinetic: (p) => tf.mul(0.5, tf.add(dot(p, tf.div(p, diagonal)), logDeterminant)),
  };
}

function denseMetric(given: tf.Tensor): LocalMetric {
  const matrices = tf.mul(0.5, tf.add(given, tf.transpose(given, [0, 2, 1])));
  const { inverse, factor, logDeterminant } = withoutGradient(() => factorize(matrices));
  return {
    logDeterminant,
    momentum: (key) => times(factor, normal(key, given.shape.slice(0, 2))),
    // With v = G⁻¹p held fixed, v·p − ½vᵀGv has the value and the slopes of ½pᵀG⁻¹p; and d log det G = tr(G⁻¹dG).
    kinetic(p) {
      const v = stopGradient(times(inverse, p));
      const change = dot(inverse, tf.sub(matrices, stopGradient(matrices)));
      return tf.add(
        dot(v, p),
        tf.mul(0.5, tf.sub(tf.add(logDeterminant, change), dot(v, times(matrices, v)))),
      );
    },
  };
}

export function metricAt(caller: string, metric: Metric, position: tf.Tensor): LocalMetric {
  const [chains, size] = [position.shape[0], dimensionOf(position)];
  const value = metric(position);
  const fits = (shape: number[]): boolean =>
    value instanceof tf.Tensor && value.dtype === 'float32' && tf.util.arraysEqual(value.shape, shape);
  if (!fits([chains, size]) && !fits([chains, size, size])) {
    throw new ThalwegError(
      `${caller}: for ${describeValue(position)} the metric must give float32 of shape [${chains}, ${size}], its ` +
        `diagonal, or [${chains}, ${size}, ${size}], got ${describeValue(value)}.`,
    );
  }
  const local = value.rank === 2 ? diagonalMetric(value) : denseMetric(value);
  return {
    logDeterminant: local.logDeterminant,
    momentum: (key) => tf.reshape(local.momentum(key), position.shape),
    kinetic: (momentum) => local.kinetic(asRows(momentum)),
  };
}
