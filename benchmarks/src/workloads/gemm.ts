import * as tf from '@tensorflow/tfjs-core';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { defineWorkload } from '../workload.js';

export default defineWorkload({
  work: 'the product of two 1024×1024 matrices',
  peers: { numpy: 0.8, 'tfjs-wasm': null, 'jax-js': null },
  modes: { 'jax-js': ['jit'] },
  settings: {},
  inputs: () => ({ a: normalArray(1, [1024, 1024]), b: normalArray(2, [1024, 1024]) }),
  prepare: ({ a, b }) => ({ run: () => ({ product: tf.matMul(a, b).dataSync() }) }),
  agree: { product: close(1e-5) },
});
