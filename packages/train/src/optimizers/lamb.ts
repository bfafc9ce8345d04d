import * as tf from '@tensorflow/tfjs-core';
import type { Optimizer } from '@thalweg/core';
import { type AdamOptions, adamParts } from './adam.js';
import { scaleByAdam } from './moments.js';
import { norm } from './norm.js';
import { chain, mapNamed, stateless } from './transform.js';

/** u ← u ‖θ‖ / ‖u‖ for each parameter, unless either norm is 0. */
function scaleByTrustRatio(): Optimizer<null> {
  return stateless((updates, parameters) =>
    mapNamed(updates, (u, name) => {
      const [wanted, given] = [norm([parameters[name]]), norm([u])];
      const isZero = tf.equal(tf.minimum(wanted, given), 0);
      return tf.mul(u, tf.where(isZero, 1, tf.div(wanted, given)));
    }),
  );
}

/** θ ← θ − η u ‖θ‖ / ‖u‖, where u = m̂ / (√v̂ + ε) + λθ: each parameter moves by the share η of its own length. */
export function lamb({ epsilon = 1e-6, ...options }: AdamOptions = {}): Optimizer {
  const { settings, decay, descend } = adamParts('lamb', { ...options, epsilon });
  return chain(scaleByAdam(settings), decay, scaleByTrustRatio(), descend);
}
