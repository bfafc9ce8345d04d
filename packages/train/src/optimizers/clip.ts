import * as tf from '@tensorflow/tfjs-core';
import type { Optimizer } from '@thalweg/core';
import { requirePositive } from '@thalweg/core/internal';
import { norm } from './norm.js';
import { mapNamed, stateless, tidied } from './transform.js';

/** g ← g min(1, max / ‖g‖), with one norm over all parameters. Chain it before an optimiser. */
export function clipByNorm(max: number): Optimizer {
  requirePositive('clipByNorm', { max });
  return tidied(
    stateless((gradients) => {
      const factor = tf.div(max, tf.maximum(norm(Object.values(gradients)), max));
      return mapNamed(gradients, (g) => tf.mul(g, factor));
    }),
  );
}

/** Limits each entry of each gradient to ±max. Chain it before an optimiser. */
export function clipByValue(max: number): Optimizer {
  requirePositive('clipByValue', { max });
  return tidied(stateless((gradients) => mapNamed(gradients, (g) => tf.clipByValue(g, -max, max))));
}

/** Shortens each update so that its parameter stays within ±max. Chain it after an optimiser. */
export function clipParameters(max: number): Optimizer {
  requirePositive('clipParameters', { max });
  return tidied(
    stateless((updates, parameters) =>
      mapNamed(updates, (u, name) => {
        const x = parameters[name];
        return tf.sub(tf.clipByValue(tf.add(x, u), -max, max), x);
      }),
    ),
  );
}
