import { getThreadsCount, setThreadsCount, setWasmPaths } from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-core/dist/register_all_gradients.js';
import { WORKLOADS } from '../../workers/tfjs-workloads.js';
import { serve, tensorsOf } from './serve.js';

export default serve(async ({ workload, threads, settings, inputs }) => {
  tf.enableProdMode();
  setWasmPaths('/');
  if (threads > 1) setThreadsCount(threads);
  if (!(await tf.setBackend('wasm')) || !(await tf.env().getAsync('WASM_HAS_SIMD_SUPPORT'))) {
    throw new Error('tfjs-backend-wasm did not start with SIMD.');
  }
  if (getThreadsCount() !== threads) {
    throw new Error(`tfjs-backend-wasm started ${getThreadsCount()} threads, not ${threads}. Ask for fewer.`);
  }
  return WORKLOADS[workload](tensorsOf(inputs), settings, '');
});
