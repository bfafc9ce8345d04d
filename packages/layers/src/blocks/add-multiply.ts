import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';
import {
  applySoftExponential,
  type SoftExponentialOptions,
  softExponentialAlpha,
} from '../learned-activations.js';
import { defineModule } from '../module.js';
import { asBlock, type Block } from './block.js';

const NAME = 'addMultiply';

function notPair(given: readonly tf.Tensor[]): ThalwegError {
  return new ThalwegError(
    `${NAME}: expected [p, q] of one shape, or both side by side as float32 [..., 2 n], got ${given.map(describeValue).join(' and ')}.`,
  );
}

/**
 * f(α, f(−α, p) + f(−α, q)) for the soft exponential f, which is p + q at α = 0 and p q at α = 1. It takes `[p, q]`, or
 * the two side by side in `[..., 2 n]`. For α > 0, p and q must be above α − 1/α, so at α = 1 they must be positive.
 */
export function addMultiply(options: SoftExponentialOptions = {}): Block {
  const alpha = softExponentialAlpha(NAME, options);
  const module = defineModule({ alpha }, (x) => {
    if (!(x instanceof tf.Tensor && x.dtype === 'float32' && x.shape[x.rank - 1] % 2 === 0))
      throw notPair([x]);
    const [p, q] = tf.split(applySoftExponential(x, tf.neg(alpha)), 2, -1);
    return applySoftExponential(tf.add(p, q), alpha);
  });
  const block = asBlock(NAME, module, []);
  return {
    ...block,
    forward(x, context) {
      if (Array.isArray(x) && (x.length !== 2 || describeValue(x[0]) !== describeValue(x[1])))
        throw notPair(x);
      return block.forward(x, context);
    },
  };
}
