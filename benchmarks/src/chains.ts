import type * as tf from '@tensorflow/tfjs-core';
import type { Sampler } from '@thalweg/core';
import { sample } from '@thalweg/samplers';
import { key } from '@thalweg/tensor';
import type { Trial } from './workload.js';

/** Each call runs the chains from the same start, with fresh noise. */
export function runChains(sampler: Sampler, initial: tf.Tensor, steps: number): Trial {
  let seed = 0;
  return {
    run: () => ({ samples: sample(sampler, { key: key(seed++), initial, steps }).samples.dataSync() }),
  };
}
