// Energies with a formula, for any number of dimensions. Each maps `[n, ...event]` to `[n]`, over the flattened event.
import * as tf from '@tensorflow/tfjs-core';
import { type Energy, ThalwegError } from '@thalweg/core';
import {
  requireFinite,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositive,
} from '@thalweg/core/internal';
import { describeValue, flatRows } from '@thalweg/tensor/internal';

function landscape(name: string, otherOptions: object, fewestDimensions: number, formula: Energy): Energy {
  requireNoOtherOptions(name, otherOptions);
  return (x) => {
    const isBatch = x instanceof tf.Tensor && x.dtype === 'float32' && x.rank > 1;
    if (isBatch && tf.util.sizeFromShape(x.shape.slice(1)) >= fewestDimensions) {
      return tf.tidy(() => formula(x.rank === 2 ? x : flatRows(x)));
    }
    throw new ThalwegError(
      `${name}: expected float32 of shape [n, d] with d at least ${fewestDimensions}, or with more axes, got ${describeValue(x)}.`,
    );
  };
}

/** The options of {@link doubleWell}. */
export interface DoubleWellOptions {
  /** h. With the wells at ±1 it is the energy at the origin, per coordinate. Default 2. */
  barrierHeight?: number;
  /** b. Default 1. */
  wellPosition?: number;
}

/** E(x) = h Σ (xᵢ² − b²)², with minima at ±b. */
export function doubleWell({ barrierHeight = 2, wellPosition = 1, ...rest }: DoubleWellOptions = {}): Energy {
  requirePositive('doubleWell', { barrierHeight, wellPosition });
  return landscape('doubleWell', rest, 1, (x) =>
    tf.mul(barrierHeight, tf.sum(tf.square(tf.sub(tf.square(x), wellPosition ** 2)), -1)),
  );
}

/** The options of {@link harmonic}. */
export interface HarmonicOptions {
  /** k. Default 1. */
  stiffness?: number;
}

/** E(x) = ½ k Σ xᵢ². */
export function harmonic({ stiffness = 1, ...rest }: HarmonicOptions = {}): Energy {
  requirePositive('harmonic', { stiffness });
  return landscape('harmonic', rest, 1, (x) => tf.mul(stiffness / 2, tf.sum(tf.square(x), -1)));
}

/** The options of {@link rosenbrock}. */
export interface RosenbrockOptions {
  /** In two dimensions the minimum is at (a, a²). Default 1. */
  a?: number;
  /** How steep the valley's walls are. Default 100. */
  b?: number;
}

/** E(x) = Σ b (xᵢ₊₁ − xᵢ²)² + (a − xᵢ)², over i < d: a narrow, curved valley. */
export function rosenbrock({ a = 1, b = 100, ...rest }: RosenbrockOptions = {}): Energy {
  requireFinite('rosenbrock', { a });
  requirePositive('rosenbrock', { b });
  return landscape('rosenbrock', rest, 2, (x) => {
    const [head, tail] = [0, 1].map((start) =>
      tf.slice(x, [0, start], [-1, (x as tf.Tensor2D).shape[1] - 1]),
    );
    return tf.sum(
      tf.add(tf.mul(b, tf.square(tf.sub(tail, tf.square(head)))), tf.square(tf.sub(a, head))),
      -1,
    );
  });
}

/** The options of {@link rastrigin}. */
export interface RastriginOptions {
  /** The amplitude of the ripples. Default 10. */
  a?: number;
}

/** E(x) = Σ xᵢ² + a (1 − cos 2πxᵢ): a bowl with a local minimum near each whole point. */
export function rastrigin({ a = 10, ...rest }: RastriginOptions = {}): Energy {
  requireNonNegative('rastrigin', { a });
  // 1 − cos 2θ = 2 sin² θ, which does not cancel near the minima.
  return landscape('rastrigin', rest, 1, (x) =>
    tf.sum(tf.add(tf.square(x), tf.mul(2 * a, tf.square(tf.sin(tf.mul(Math.PI, x))))), -1),
  );
}

/** The options of {@link ackley}. */
export interface AckleyOptions {
  /** The depth of the central well. Default 20. */
  a?: number;
  /** Its inverse width. Default 0.2. */
  b?: number;
  /** The angular frequency of the ripples. Default 2π. */
  c?: number;
}

/**
 * E(x) = a + e − a exp(−b √mean xᵢ²) − exp(mean cos c xᵢ). Its minimum, 0, is a cusp at the origin, where the gradient
 * is taken as 0. It is bounded, so exp(−E) is a density only within a box.
 */
export function ackley({ a = 20, b = 0.2, c = 2 * Math.PI, ...rest }: AckleyOptions = {}): Energy {
  requirePositive('ackley', { a, b });
  requireFinite('ackley', { c });
  return landscape('ackley', rest, 1, (x) => {
    // The floor keeps the root's first three derivatives finite in float32.
    const radius = tf.sqrt(tf.maximum(tf.mean(tf.square(x), -1), 1e-15));
    const ripples = tf.exp(tf.mean(tf.cos(tf.mul(c, x)), -1));
    return tf.add(tf.mul(a, tf.sub(1, tf.exp(tf.mul(-b, radius)))), tf.sub(Math.E, ripples));
  });
}

/** The options of {@link funnel}. */
export interface FunnelOptions {
  /** s, the standard deviation of the first coordinate. Default 3. */
  scale?: number;
}

/** Neal's funnel: v = x₀ is N(0, s²), and each other xᵢ is N(0, eᵛ). E(x) = v²/2s² + ½ Σ (xᵢ² e⁻ᵛ + v), over i > 0. */
export function funnel({ scale = 3, ...rest }: FunnelOptions = {}): Energy {
  requirePositive('funnel', { scale });
  return landscape('funnel', rest, 2, (x) => {
    const [v, others] = [tf.slice(x, [0, 0], [-1, 1]), tf.slice(x, [0, 1])];
    const standardized = tf.mul(others, tf.exp(tf.mul(-0.5, v)));
    const neck = tf.sum(tf.square(tf.div(v, scale)), -1);
    return tf.mul(0.5, tf.add(neck, tf.sum(tf.add(tf.square(standardized), v), -1)));
  });
}
