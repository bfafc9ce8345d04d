import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { grad, stopGradient, whileLoop, withoutGradient } from '@thalweg/tensor';
import { isDifferentiating } from '@thalweg/tensor/internal';
import { int } from './march.js';

type Mapping = (x: tf.Tensor) => tf.Tensor;

export interface FixedPoint {
  readonly x: tf.Tensor;
  readonly hasConverged: tf.Tensor;
  /** Calls of the mapping. */
  readonly evaluations: tf.Tensor;
}

const MAX_ITERATIONS = 500;

/** Of the largest entry: some tens of roundings. */
const TOLERANCE = 2e-6;

const largest = (x: tf.Tensor): tf.Tensor => tf.max(tf.abs(x));

/**
 * Drives r = x − g(x) to 0 by x ← x − σ r, with the σ = Δx·Δr / Δr·Δr of Barzilai and Borwein. With σ = 1 this would be
 * plain iteration, which fails on the very equations that need an implicit method.
 */
function iterate(g: Mapping, guess: tf.Tensor): FixedPoint {
  const residualAt = (x: tf.Tensor): tf.Tensor => tf.sub(x, g(x));
  const floor = largest(guess);
  const isSmall = (x: tf.Tensor, r: tf.Tensor): tf.Tensor =>
    tf.lessEqual(largest(r), tf.mul(TOLERANCE, tf.maximum(largest(x), floor)));
  const first = residualAt(guess);
  const { x, r, count } = whileLoop(
    ({ x, r, count }) => {
      const isWorthIt = tf.logicalAnd(tf.isFinite(largest(r)), tf.less(count, int(MAX_ITERATIONS)));
      return tf.logicalAnd(isWorthIt, tf.logicalNot(isSmall(x, r)));
    },
    ({ x, r, gain, count }) => {
      const next = tf.sub(x, tf.mul(gain, r));
      const residual = residualAt(next);
      const change = tf.sub(r, residual);
      const unit = tf.div(change, largest(change));
      const fitted = tf.div(tf.mul(gain, tf.sum(tf.mul(r, unit))), tf.sum(tf.mul(change, unit)));
      const nextGain = tf.where(tf.greater(fitted, 0), fitted, gain);
      return { x: next, r: residual, gain: nextGain, count: tf.add(count, int(1)) };
    },
    // The first move is no larger than the guess itself, lest a steep mapping overflow.
    { x: guess, r: first, gain: tf.minimum(1, tf.div(tf.add(floor, 1), largest(first))), count: int(1) },
  );
  return { x, hasConverged: isSmall(x, r), evaluations: count };
}

/**
 * Solves x = g(x) for a vector. The gradient is that of the exact solution: it solves λ = x̄ + (∂g/∂x)ᵀλ in the same way.
 * It calls g again, so it keeps the `held` tensors that g refers to.
 */
export function solveFixedPoint(g: Mapping, guess: tf.Tensor, held: readonly tf.Tensor[]): FixedPoint {
  const found = withoutGradient(() => iterate(g, guess));
  if (!isDifferentiating()) return found;

  const throughSolution = tf.customGrad((image, save) => {
    (save as tf.GradSaveFunc)([found.x, ...held]);
    const gradFunc = (dx: tf.Tensor, [x]: tf.Tensor[]): tf.Tensor => {
      if (isDifferentiating()) {
        throw new ThalwegError(
          'solveSde: an implicit step has no second derivative. Use an explicit solver.',
        );
      }
      const pullBack = (weights: tf.Tensor): tf.Tensor => grad((at: tf.Tensor) => tf.mul(g(at), weights))(x);
      const adjoint = iterate((weights) => tf.add(dx, pullBack(weights)), dx);
      return tf.where(adjoint.hasConverged, adjoint.x, Number.NaN);
    };
    return { value: tf.reshape(found.x, (image as tf.Tensor).shape), gradFunc };
  });
  return { ...found, x: throughSolution(g(stopGradient(found.x))) };
}
