// Stock tfjs on its own WebAssembly backend, with its own gradients. Nothing here may load a Thalweg package.
import { version_wasm } from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
// The Node build of tfjs-core has no gradient rules. This package registers tfjs's own.
import '@tensorflow/tfjs-layers';
import { job, serve } from './serve.js';
import { WORKLOADS } from './tfjs-workloads.js';

tf.enableProdMode();
if (!(await tf.setBackend('wasm')) || !(await tf.env().getAsync('WASM_HAS_SIMD_SUPPORT'))) {
  throw new Error('tfjs-backend-wasm did not start with SIMD.');
}
await serve(WORKLOADS[job.workload], { 'tfjs-backend-wasm': version_wasm });
