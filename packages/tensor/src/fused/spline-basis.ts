import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireCount } from '@thalweg/core/internal';
import { describe } from '../gradients/describe.js';

/** Refuses anything but a float32 tensor of this shape. A name stands for an axis of any length. */
export function requireShape(
  caller: string,
  name: string,
  x: tf.Tensor,
  shape: readonly (number | string)[],
): void {
  const fits = (length: number | string, axis: number): boolean =>
    typeof length === 'string' || length === x.shape[axis];
  if (x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === shape.length && shape.every(fits)) return;
  throw new ThalwegError(
    `${caller}: ${name} must be float32 of shape [${shape.join(', ')}], got ${describe(x)}.`,
  );
}

/** Checks points and their knots, and gives the number of B-splines for each input. */
export function checkedBasisSize(caller: string, x: tf.Tensor, knots: tf.Tensor, degree: number): number {
  requireCount(caller, { degree });
  requireShape(caller, 'x', x, ['rows', 'inputs']);
  requireShape(caller, 'knots', knots, [x.shape[1] as number, 'knots']);
  const count = knots.shape[1] as number;
  if (count >= 2 * degree + 2) return count - degree - 1;
  throw new ThalwegError(
    `${caller}: degree ${degree} needs at least ${2 * degree + 2} knots, got ${count}. Add knots, or lower the degree.`,
  );
}

/**
 * Every B-spline at every point: from `x`, `[rows, inputs]`, and ascending `knots`, `[inputs, m]`, to
 * `[rows, inputs, m − degree − 1]`. Bⱼ,₀ is 1 on [tⱼ, tⱼ₊₁), and Bⱼ,ₚ = ωⱼ,ₚ Bⱼ,ₚ₋₁ + (1 − ωⱼ₊₁,ₚ) Bⱼ₊₁,ₚ₋₁ with
 * ωⱼ,ₚ = (x − tⱼ) / (tⱼ₊ₚ − tⱼ). Knots may repeat. Beyond them, out to infinity, all are 0. NaN gives NaN.
 */
export function splineBasis(x: tf.Tensor, knots: tf.Tensor, degree: number): tf.Tensor {
  const count = checkedBasisSize('splineBasis', x, knots, degree) + degree + 1;
  return tf.tidy(() => {
    const t = (from: number, length: number): tf.Tensor => tf.slice(knots, [0, from], [-1, length]);
    const given = tf.expandDims(x, 2);
    const isOutside = tf.logicalOr(tf.less(given, t(0, 1)), tf.greaterEqual(given, t(count - 1, 1)));
    const point = tf.where(isOutside, t(0, 1), given);
    const isInCell = tf.logicalAnd(tf.greaterEqual(given, t(0, count - 1)), tf.less(given, t(1, count - 1)));
    let basis = tf.add(tf.cast(isInCell, 'float32'), tf.mul(point, 0));
    for (let p = 1; p <= degree; p++) {
      const size = count - p - 1;
      const width = tf.sub(t(p, size + 1), t(0, size + 1));
      const share = tf.div(basis, tf.where(tf.equal(width, 0), 1, width));
      basis = tf.add(
        tf.mul(tf.sub(point, t(0, size)), tf.slice(share, [0, 0, 0], [-1, -1, size])),
        tf.mul(tf.sub(t(p + 1, size), point), tf.slice(share, [0, 0, 1], [-1, -1, size])),
      );
    }
    return basis;
  });
}
