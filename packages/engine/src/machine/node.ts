import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { gunzipSync } from 'node:zlib';
import { loadTensorFlow } from '../node/load-tensorflow.js';
import type { Platform } from './machine.js';

const WORKER_SOURCE = `
const { module, memory, thread, stackTop } = require('node:worker_threads').workerData;
const { exports } = new WebAssembly.Instance(module, { env: { memory, callHost: () => false } });
exports.__stack_pointer.value = stackTop;
exports.serve(thread);
`;

export const platform: Platform = {
  cores: availableParallelism(),
  loadAddon() {
    const target = `${process.platform}-${process.arch}`;
    const path = fileURLToPath(new URL(`../../build/${target}.node`, import.meta.url));
    if (!existsSync(path)) {
      throw new Error(`no addon was built for ${target}, which takes a C++17 compiler on Linux or macOS`);
    }
    return createRequire(import.meta.url)(path);
  },
  loadTensorFlow,
  gunzip: gunzipSync,
  startWorker(workerData) {
    const worker = new Worker(`{${WORKER_SOURCE}}`, { eval: true, workerData, execArgv: [] });
    // The other threads take on the tasks of one that never starts.
    worker.on('error', (error) => process.emitWarning(`A WebAssembly thread did not start: ${error}`));
    worker.unref();
  },
};
