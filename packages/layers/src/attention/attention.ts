import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireFinite, requireNoOtherOptions } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/** The options of {@link attention}. */
export interface AttentionOptions {
  /** True or 1 where a query may attend to a key, and else false or 0. It broadcasts to `[..., queries, keys]`. */
  mask?: tf.Tensor;
  /** Whether query i attends only to keys 0 to i. Default false. */
  causal?: boolean;
  /** Added to the scores. It broadcasts as `mask` does. */
  bias?: tf.Tensor;
  /** Multiplies the products of queries and keys. Default 1 / √features. */
  scale?: number;
}

/** The score of a hidden key. It is finite, so that a query with no key left has finite gradients. */
const HIDDEN = -1e30;

function requireBroadcast(name: string, x: tf.Tensor | undefined, shape: readonly number[]): void {
  const fits = (length: number, axis: number): boolean =>
    length === 1 || length === shape.at(axis - (x?.rank ?? 0));
  if (x === undefined || (x instanceof tf.Tensor && x.rank <= shape.length && x.shape.every(fits))) return;
  throw new ThalwegError(
    `attention: ${name} must broadcast to [..., queries, keys], here [${shape.join(', ')}], got ${describeValue(x)}.`,
  );
}

function causalMask(queries: number, keys: number): tf.Tensor {
  const [rows, columns] = [queries, keys].map((length) => tf.range(0, length, 1, 'int32'));
  return tf.greaterEqual(tf.expandDims(rows, 1), columns);
}

/** softmax(scale · Q Kᵀ + bias) over the keys that each query may attend to, or zeros if there are none. */
export function attentionWeights(query: tf.Tensor, key: tf.Tensor, options: AttentionOptions): tf.Tensor {
  const [queries, features] = query.shape.slice(-2);
  const { mask, causal = false, bias, scale = 1 / Math.sqrt(features), ...rest } = options;
  const keys = key.shape[key.rank - 2];
  const shape = query.shape.with(-1, keys);
  requireNoOtherOptions('attention', rest);
  requireBoolean('attention', { causal });
  requireFinite('attention', { scale });
  requireBroadcast('mask', mask, shape);
  requireBroadcast('bias', bias, shape);
  if (tf.util.sizeFromShape(shape) === 0) return tf.zeros(shape);

  const products = tf.matMul(tf.mul(query, scale), key, false, true);
  const scores = bias ? tf.add(products, bias) : products;
  const masks = [mask && tf.cast(mask, 'bool'), causal && causalMask(queries, keys)].filter((m) => !!m);
  if (masks.length === 0) return tf.softmax(scores);
  const isSeen = masks.reduce((a, b) => tf.logicalAnd(a, b));
  return tf.mul(tf.softmax(tf.where(isSeen, scores, HIDDEN)), tf.cast(isSeen, 'float32'));
}

/** The weighted sums of `value`, which are zeros if it has no tokens. */
export function weighValues(weights: tf.Tensor, value: tf.Tensor): tf.Tensor {
  return weights.size > 0
    ? tf.matMul(weights, value)
    : tf.zeros(weights.shape.with(-1, value.shape[value.rank - 1]));
}

/**
 * softmax(Q Kᵀ / √d) V, for `[..., queries, d]`, `[..., keys, d]` and `[..., keys, e]`. Gives `[..., queries, e]`.
 * A query that may attend to no key gives zeros.
 */
export function attention(
  query: tf.Tensor,
  key: tf.Tensor,
  value: tf.Tensor,
  options: AttentionOptions = {},
): tf.Tensor {
  const given = [query, key, value];
  const fits =
    given.every((x) => x instanceof tf.Tensor && x.dtype === 'float32' && x.rank >= 2) &&
    tf.util.arraysEqual(query.shape.toSpliced(-2, 1), key.shape.toSpliced(-2, 1)) &&
    tf.util.arraysEqual(key.shape.slice(0, -1), value.shape.slice(0, -1));
  if (!fits) {
    throw new ThalwegError(
      `attention: expected float32 [..., queries, d], [..., keys, d] and [..., keys, e], got ${given.map(describeValue).join('; ')}.`,
    );
  }
  return tf.tidy(() => weighValues(attentionWeights(query, key, options), value));
}
