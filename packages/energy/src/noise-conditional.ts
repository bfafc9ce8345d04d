import * as tf from '@tensorflow/tfjs-core';
import { type Energy, ThalwegError } from '@thalweg/core';
import { requirePositive } from '@thalweg/core/internal';
import { checkedEnergy, describeValue } from '@thalweg/tensor/internal';
import { requireRows } from './rows.js';

/** E(x, σ), where σ is `[n]`. */
export interface NoiseConditionalEnergy {
  (x: tf.Tensor, noiseScale: tf.Tensor): tf.Tensor;
  /** The energy at one level, to sample from. */
  at(noiseScale: number): Energy;
}

const NAME = 'noiseConditional';

/** E(x, σ) = energy([x, ln σ]), for denoising at many levels. `energy` takes one more input than x has columns. */
export function noiseConditional(energy: Energy): NoiseConditionalEnergy {
  const evaluate = checkedEnergy(NAME, energy);
  const conditional = (x: tf.Tensor, noiseScale: tf.Tensor): tf.Tensor => {
    requireRows(NAME, x);
    if (noiseScale?.rank !== 1 || noiseScale.size !== x.shape[0]) {
      throw new ThalwegError(
        `${NAME}: expected a noise scale for each row, of shape [${x.shape[0]}], got ${describeValue(noiseScale)}. ` +
          'For the energy at one level, call at(noiseScale).',
      );
    }
    return tf.tidy(() => evaluate(tf.concat([x, tf.expandDims(tf.log(noiseScale), 1)], 1)));
  };
  const at = (noiseScale: number): Energy => {
    requirePositive(NAME, { noiseScale });
    return (x) => {
      requireRows(NAME, x);
      return tf.tidy(() => conditional(x, tf.fill([x.shape[0]], noiseScale, 'float32')));
    };
  };
  return Object.assign(conditional, { at });
}
