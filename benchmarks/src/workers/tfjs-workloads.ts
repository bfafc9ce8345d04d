// The workloads in stock tfjs, for Node and for a page. Nothing here may load a Thalweg package.
import * as tf from '@tensorflow/tfjs-core';
import { doubleWell, type Energy, mlp } from '../energies.js';
import type { Settings, Trial, Workload } from '../workload.js';

function langevin(energy: Energy, initial: tf.Tensor, { steps, stepSize, noiseScale }: Settings): Trial {
  const gradient = tf.grad(energy);
  const deviation = noiseScale * Math.sqrt(2 * stepSize);
  let seed = 0;
  return {
    run() {
      let x = tf.clone(initial);
      for (let i = 0; i < steps; i++) {
        const last = x;
        x = tf.tidy(() => {
          const noise = tf.randomNormal(last.shape, 0, deviation, 'float32', ++seed);
          return tf.add(tf.sub(last, tf.mul(stepSize, gradient(last))), noise);
        });
        last.dispose();
      }
      return { samples: x.dataSync() };
    },
  };
}

export const WORKLOADS: Record<string, Workload['prepare']> = {
  gemm: ({ a, b }) => ({ run: () => ({ product: tf.matMul(a, b).dataSync() }) }),
  'langevin-double-well': ({ initial }, settings) => langevin(doubleWell(settings.height), initial, settings),
  'langevin-mlp': ({ initial, ...weights }, settings) => langevin(mlp(weights), initial, settings),
};
