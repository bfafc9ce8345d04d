// Stock tfjs on its own WebAssembly backend, with its own gradients. Nothing here may load a Thalweg package.
import { version_wasm } from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
// The Node build of tfjs-core has no gradient rules. This package registers tfjs's own.
import '@tensorflow/tfjs-layers';
import { doubleWell, type Energy, mlp } from '../energies.js';
import type { Settings, Trial, Workload } from '../workload.js';
import { job, serve } from './serve.js';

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

const WORKLOADS: Record<string, Workload['prepare']> = {
  gemm: ({ a, b }) => ({ run: () => ({ product: tf.matMul(a, b).dataSync() }) }),
  'langevin-double-well': ({ initial }, settings) => langevin(doubleWell(settings.height), initial, settings),
  'langevin-mlp': ({ initial, ...weights }, settings) => langevin(mlp(weights), initial, settings),
};

tf.enableProdMode();
if (!(await tf.setBackend('wasm')) || !(await tf.env().getAsync('WASM_HAS_SIMD_SUPPORT'))) {
  throw new Error('tfjs-backend-wasm did not start with SIMD.');
}
await serve(WORKLOADS[job.workload], { 'tfjs-backend-wasm': version_wasm });
