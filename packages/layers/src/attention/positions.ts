import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import {
  requireCount,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/** The options of {@link sinusoidalPositions}. */
export interface SinusoidalOptions {
  /** The frequencies fall from 1 towards 1 / `base`. Default 10,000. */
  base?: number;
}

/** The options of {@link rotaryPositions}. */
export interface RotaryOptions extends SinusoidalOptions {
  /** Of each token: `[tokens]`, or `[tokens, axes]` on a grid. They need not be whole. Default 0, 1, 2, … */
  positions?: tf.Tensor;
}

/** p ωₖ for ωₖ = base^(−2k / features) and 2k < features. Maps `[...]` to `[..., ⌈features / 2⌉]`. */
function anglesOf(positions: tf.Tensor, features: number, base: number): tf.Tensor {
  const frequencies = Array.from(
    { length: Math.ceil(features / 2) },
    (_, k) => base ** ((-2 * k) / features),
  );
  return tf.mul(tf.expandDims(tf.cast(positions, 'float32'), -1), frequencies);
}

function countTo(length: number): tf.Tensor {
  return tf.tensor1d(Float32Array.from({ length }, (_, i) => i));
}

/**
 * sin p ω₀, cos p ω₀, sin p ω₁, … for ωₖ = base^(−2k / features). Maps positions or times `[...]` to `[..., features]`.
 * A number n stands for the positions 0 to n − 1.
 */
export function sinusoidalPositions(
  positions: tf.Tensor | number,
  features: number,
  { base = 10_000, ...rest }: SinusoidalOptions = {},
): tf.Tensor {
  const caller = 'sinusoidalPositions';
  if (!(positions instanceof tf.Tensor)) requireCount(caller, { positions });
  requirePositiveCount(caller, { features });
  requirePositive(caller, { base });
  requireNoOtherOptions(caller, rest);
  return tf.tidy(() => {
    const at = typeof positions === 'number' ? countTo(positions) : positions;
    if (at.size === 0) return tf.zeros([...at.shape, features]);
    const angles = anglesOf(at, features, base);
    const pairs = tf.stack([tf.sin(angles), tf.cos(angles)], angles.rank);
    const waves = tf.reshape(pairs, [...at.shape, features + (features % 2)]);
    return tf.slice(waves, 0, [...at.shape, features]);
  });
}

/**
 * Turns features k and k + features / 2 of `[..., tokens, features]` through the angle p ωₖ, so that the product of a
 * query and a key depends only on the difference of their positions. On a grid each axis has an equal run of the pairs.
 */
export function rotaryPositions(
  x: tf.Tensor,
  { positions, base = 10_000, ...rest }: RotaryOptions = {},
): tf.Tensor {
  const caller = 'rotaryPositions';
  requirePositive(caller, { base });
  requireNoOtherOptions(caller, rest);
  if (!(x instanceof tf.Tensor && x.dtype === 'float32' && x.rank >= 2)) {
    throw new ThalwegError(`${caller}: expected float32 [..., tokens, features], got ${describeValue(x)}.`);
  }
  const [tokens, features] = x.shape.slice(-2);
  if (positions !== undefined && !(positions?.rank <= 2 && positions.shape[0] === tokens)) {
    throw new ThalwegError(
      `${caller}: positions must be [${tokens}] or [${tokens}, axes], got ${describeValue(positions)}.`,
    );
  }
  const axes = positions?.shape[1] ?? 1;
  if (features % (2 * axes) !== 0) {
    throw new ThalwegError(
      `${caller}: the features turn in pairs, so on ${axes} ${axes === 1 ? 'axis' : 'axes'} they must be a multiple of ${2 * axes}, got ${describeValue(x)}.`,
    );
  }
  return tf.tidy(() => {
    const angles = tf.reshape(anglesOf(positions ?? countTo(tokens), features / axes, base), [
      tokens,
      features / 2,
    ]);
    const [cos, sin] = [tf.cos(angles), tf.sin(angles)];
    const [first, second] = tf.split(x, 2, -1);
    const turned = [
      tf.sub(tf.mul(first, cos), tf.mul(second, sin)),
      tf.add(tf.mul(second, cos), tf.mul(first, sin)),
    ];
    return tf.concat(turned, -1);
  });
}
