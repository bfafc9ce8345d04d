// The landscapes that samplers are compared on.
import * as tf from '@tensorflow/tfjs-core';
import type { Energy } from '@thalweg/core';
import { doubleWell, funnel, rastrigin, rosenbrock } from '@thalweg/energy';
import type { Box } from '../plane.js';

export interface Target {
  readonly energy: Energy;
  readonly box: Box;
  /** Where every chain starts. */
  readonly start: readonly [x: number, y: number];
  /** About the width of its narrow parts, which sets the samplers' steps. */
  readonly width: number;
}

/** E(x) = ½ ((|x| − 2) / 0.15)² − cos 5θ: a circular moat with five pools. */
const moat: Energy = (x) =>
  tf.tidy(() => {
    const radius = tf.sqrt(tf.add(tf.sum(tf.square(x), -1), 1e-9));
    const cosine = tf.div(tf.sum(tf.mul(x, [0, 1]), -1), radius);
    const square = tf.square(cosine);
    const fifth = tf.mul(cosine, tf.add(tf.mul(square, tf.sub(tf.mul(16, square), 20)), 5));
    return tf.sub(tf.mul(0.5, tf.square(tf.div(tf.sub(radius, 2), 0.15))), fifth);
  });

export const targets = {
  wells: {
    energy: doubleWell({ barrierHeight: 6 }),
    box: { x: [-2.4, 2.4], y: [-1.8, 1.8] },
    start: [-1, -1],
    width: 0.14,
  },
  banana: {
    energy: rosenbrock({ a: 0, b: 6 }),
    box: { x: [-3.2, 3.2], y: [-1.2, 4.8] },
    start: [-1.8, 3.2],
    width: 0.14,
  },
  moat: { energy: moat, box: { x: [-3.8, 3.8], y: [-2.85, 2.85] }, start: [0, 2], width: 0.15 },
  funnel: { energy: funnel({ scale: 1.5 }), box: { x: [-5, 5], y: [-6, 6] }, start: [3, 3], width: 0.35 },
  ripples: {
    energy: rastrigin({ a: 2.5 }),
    box: { x: [-3.4, 3.4], y: [-2.55, 2.55] },
    start: [-2, -2],
    width: 0.1,
  },
} as const satisfies Record<string, Target>;

export type TargetName = keyof typeof targets;
