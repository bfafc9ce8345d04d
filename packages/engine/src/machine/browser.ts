import type { Platform, WasmWorker } from './machine.js';

/** Text, so that no bundler has to find a file for it. */
const WORKER_SOURCE = `
onmessage = ({ data: { module, memory, thread, stackTop } }) => {
  const { exports } = new WebAssembly.Instance(module, { env: { memory, callHost: () => false } });
  exports.__stack_pointer.value = stackTop;
  exports.serve(thread);
  close();
};
`;

function startWorker(data: WasmWorker): void {
  const address = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
  const worker = new Worker(address);
  URL.revokeObjectURL(address);
  // The other threads take on the tasks of one that never starts.
  worker.onerror = () =>
    console.warn("A WebAssembly thread did not start. A content security policy needs 'worker-src blob:'.");
  worker.postMessage(data);
}

export const platform: Platform = {
  cores: 1,
  loadAddon() {
    throw new Error('addons load only in Node');
  },
  gunzip: (packed) =>
    new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer(),
  // Only such a page may share memory with its workers.
  startWorker: globalThis.crossOriginIsolated ? startWorker : undefined,
};
