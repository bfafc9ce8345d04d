// Monotone rational-quadratic splines (Durkan et al., 2019), which are the identity outside ±BOUND.
import * as tf from '@tensorflow/tfjs-core';

/** Values after a map, and the log of its slope at each. */
export interface Mapped {
  readonly y: tf.Tensor;
  readonly logSlope: tf.Tensor;
}

/** The bin that each value is in: its corner, its size, and the slopes at its two ends. */
type Bin = Readonly<Record<'left' | 'bottom' | 'width' | 'height' | 'first' | 'last', tf.Tensor>>;

const BOUND = 4;
/** The share of the range that is spread evenly over the bins, so that none is empty. */
const EVEN_SHARE = 0.01;
const LEAST_SLOPE = 1e-3;
/** With this offset, a parameter of 0 is a slope of 1. */
const UNIT_SLOPE = Math.log(Math.expm1(1 - LEAST_SLOPE));

/** Widths, heights, and the slopes at the inner knots. All zeros are the identity. */
export function splineParameterCount(bins: number): number {
  return 3 * bins - 1;
}

function findBin(values: tf.Tensor, parameters: tf.Tensor, axis: 'left' | 'bottom'): Bin {
  const bins = ((parameters.shape[1] as number) + 1) / 3;
  const [rawWidths, rawHeights, rawSlopes] = tf.split(parameters, [bins, bins, bins - 1], 1);
  const [width, height] = [rawWidths, rawHeights].map((raw) =>
    tf.mul(2 * BOUND, tf.add(tf.mul(1 - EVEN_SHARE, tf.softmax(raw)), EVEN_SHARE / bins)),
  );
  const indices = Array.from({ length: bins }, (_, k) => k);
  const earlier = tf.tensor2d(indices.map((j) => indices.map((k) => Number(j < k))));
  const [left, bottom] = [width, height].map((sizes) => tf.sub(tf.matMul(sizes, earlier), BOUND));
  const passed = tf.cast(tf.greaterEqual(tf.expandDims(values, 1), { left, bottom }[axis]), 'float32');
  const isBin = tf.cast(tf.equal(tf.sub(tf.sum(passed, 1, true), 1), tf.tensor1d(indices)), 'float32');
  const pick = (each: tf.Tensor): tf.Tensor => tf.sum(tf.mul(each, isBin), 1);
  const slopes = tf.add(tf.softplus(tf.add(rawSlopes, UNIT_SLOPE)), LEAST_SLOPE);
  const ones = tf.ones([values.size, 1]);
  return {
    left: pick(left),
    bottom: pick(bottom),
    width: pick(width),
    height: pick(height),
    first: pick(tf.concat([ones, slopes], 1)),
    last: pick(tf.concat([slopes, ones], 1)),
  };
}

/**
 * y = bottom + height (s ξ² + d₀ ξ(1 − ξ)) / (s + (d₀ + d₁ − 2s) ξ(1 − ξ)), where ξ is the share of its bin that x has
 * passed, s the bin's mean slope, and d₀ and d₁ the slopes at its ends. `x` is `[n]` and `parameters` `[n, 3 bins − 1]`.
 */
export function spline(x: tf.Tensor, parameters: tf.Tensor): Mapped {
  const inside = tf.clipByValue(x, -BOUND, BOUND);
  const { left, bottom, width, height, first, last } = findBin(inside, parameters, 'left');
  const s = tf.div(height, width);
  const xi = tf.div(tf.sub(inside, left), width);
  const [squared, middle, rest] = [tf.square(xi), tf.mul(xi, tf.sub(1, xi)), tf.square(tf.sub(1, xi))];
  const below = tf.add(s, tf.mul(tf.sub(tf.add(first, last), tf.mul(2, s)), middle));
  const rise = tf.div(tf.mul(height, tf.add(tf.mul(s, squared), tf.mul(first, middle))), below);
  const blend = tf.addN([tf.mul(last, squared), tf.mul(tf.mul(2, s), middle), tf.mul(first, rest)]);
  // At either end of the range the slope is 1, so the tails join on without a case of their own.
  return {
    y: tf.add(tf.add(bottom, rise), tf.sub(x, inside)),
    logSlope: tf.log(tf.mul(tf.square(tf.div(s, below)), blend)),
  };
}

/** The x that `spline` maps to y: ξ is the root of a quadratic, in the form that does not cancel. */
export function inverseSpline(y: tf.Tensor, parameters: tf.Tensor): tf.Tensor {
  const inside = tf.clipByValue(y, -BOUND, BOUND);
  const { left, bottom, width, height, first, last } = findBin(inside, parameters, 'bottom');
  const s = tf.div(height, width);
  const share = tf.div(tf.sub(inside, bottom), height);
  const b = tf.sub(first, tf.mul(share, tf.sub(tf.add(first, last), tf.mul(2, s))));
  const c = tf.mul(s, share);
  const root = tf.sqrt(tf.relu(tf.add(tf.square(b), tf.mul(4, tf.mul(tf.sub(s, b), c)))));
  const xi = tf.div(tf.mul(2, c), tf.add(b, root));
  return tf.add(tf.add(left, tf.mul(xi, width)), tf.sub(y, inside));
}
