// Uniform flow in a trapezoidal channel whose top width is Leopold and Maddock's power of its depth.
import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors } from '@thalweg/core';

/** In m and m/s. */
export interface ChannelFlow {
  readonly depth: tf.Tensor;
  readonly topWidth: tf.Tensor;
  /** Of the water. */
  readonly velocity: tf.Tensor;
  /** Of a flood wave. */
  readonly celerity: tf.Tensor;
}

/** Floors that keep a dry or flat channel finite. */
export const LEAST = { discharge: 1e-4, slope: 1e-5, depth: 0.01, bottomWidth: 0.01 } as const;
const SIDE_SLOPES = [0.5, 50] as const;
const VELOCITIES = [0.01, 15] as const;

/** What {@link flowIn} needs of a channel, whatever its discharge. */
export function prepareChannel({ slope, roughness, widthScale, widthExponent }: NamedTensors): NamedTensors {
  const conveyance = tf.div(tf.sqrt(tf.maximum(slope, LEAST.slope)), roughness);
  return {
    conveyance,
    widthScale,
    widthExponent,
    depthExponent: tf.div(3, tf.add(5, tf.mul(3, widthExponent))),
    depthFactor: tf.div(tf.add(widthExponent, 1), tf.mul(widthScale, conveyance)),
  };
}

/**
 * With roughness n, slope S and top width T = p dᵠ, Manning's equation gives the depth
 * d = (Q n (q + 1) / (p √S))^(3 / (5 + 3q)). The trapezoid of that width and depth, with the side slope z = qT / 2d,
 * has an area A and a wetted perimeter P. Then v = (A/P)^⅔ √S / n, and c = dQ/dA = v (5/3 − 4A √(1 + z²) / 3TP).
 */
export function flowIn(channel: NamedTensors, discharge: tf.Tensor): ChannelFlow {
  const { conveyance, widthScale, widthExponent, depthExponent, depthFactor } = channel;
  const scaled = tf.mul(tf.maximum(discharge, LEAST.discharge), depthFactor);
  const logDepth = tf.maximum(tf.mul(depthExponent, tf.log(scaled)), Math.log(LEAST.depth));
  const depth = tf.exp(logDepth);
  const topWidth = tf.mul(widthScale, tf.exp(tf.mul(widthExponent, logDepth)));
  const twiceDepth = tf.mul(2, depth);
  const side = tf.clipByValue(tf.div(tf.mul(widthExponent, topWidth), twiceDepth), ...SIDE_SLOPES);
  const bottomWidth = tf.maximum(tf.sub(topWidth, tf.mul(side, twiceDepth)), LEAST.bottomWidth);
  const bank = tf.sqrt(tf.add(1, tf.square(side)));
  const area = tf.mul(tf.add(topWidth, bottomWidth), tf.mul(0.5, depth));
  const radius = tf.div(area, tf.add(bottomWidth, tf.mul(bank, twiceDepth)));
  const velocity = tf.clipByValue(tf.mul(conveyance, tf.exp(tf.mul(2 / 3, tf.log(radius)))), ...VELOCITIES);
  const ratio = tf.sub(5 / 3, tf.mul(4 / 3, tf.div(tf.mul(radius, bank), topWidth)));
  return { depth, topWidth, velocity, celerity: tf.mul(velocity, tf.maximum(ratio, 1)) };
}
