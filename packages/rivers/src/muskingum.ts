import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { filterTree } from '@thalweg/tensor/internal';
import { between, type Method, positive, type ReachValues, type Scheme } from './scheme.js';
import { byFactor, within } from './shifts.js';
import { fromAbove } from './sorted.js';

/** The options of {@link muskingum}. */
export interface MuskingumOptions {
  /** The time that a wave takes through the reach, in seconds. */
  k: ReachValues;
  /** The weight of the inflow in the reach's storage, from 0 (a reservoir) to 0.5 (no attenuation). */
  x: ReachValues;
}

export const MUSKINGUM: Method = {
  limits: { k: positive('seconds'), x: between(0, 0.5) },
  shifts: { k: byFactor(10), x: within(0, 0.5) },
  run({ parents, parameters: { k, x }, inflow, start }, { dt, steps }) {
    const wedge = tf.mul(k, x);
    const prism = tf.sub(k, wedge);
    const terms = [tf.sub(dt / 2, wedge), tf.add(dt / 2, wedge), tf.sub(prism, dt / 2), dt];
    const [now, before, feedback, lateral] = terms.map((term) => tf.div(term, tf.add(prism, dt / 2)));
    const { sums, last } = filterTree(
      parents,
      { now, before, feedback, initial: start.discharge },
      tf.mul(tf.expandDims(lateral, 1), inflow),
      steps === undefined ? {} : { hold: steps, at: 'start' },
    );
    const storage = tf.add(tf.mul(wedge, fromAbove(parents, last)), tf.mul(prism, last));
    return { discharge: tf.div(sums, steps ?? 1), state: { discharge: last, storage } };
  },
};

/**
 * Muskingum routing as RAPID does it. A reach with inflow U from above, lateral inflow q and discharge Q stores
 * k (xU + (1 − x) Q). With D = k (1 − x) + Δt/2, the trapezoidal rule gives
 *
 *   D Q′ = (Δt/2 − kx) U′ + (Δt/2 + kx) U + (k (1 − x) − Δt/2) Q + Δt q.
 *
 * Nothing is clamped, so Q can dip below zero ahead of a wave where Δt < 2kx.
 */
export function muskingum(options: MuskingumOptions): Scheme {
  const { k, x, ...rest } = { ...options };
  requireNoOtherOptions('muskingum', rest);
  return { method: 'muskingum', parameters: { k, x } };
}
