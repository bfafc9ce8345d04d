import { ThalwegError } from '@thalweg/core';
import { init } from '@thalweg/tensor';
import type { Backend } from './protocol.js';

let active: Backend | undefined;

async function loadWebGpu(): Promise<void> {
  if (!(await navigator.gpu?.requestAdapter())) {
    throw new ThalwegError('This browser offers no WebGPU adapter. Choose WebAssembly under "Runs on".', {
      code: 'unavailable',
    });
  }
  await import('./webgpu.js');
}

export async function switchTo(backend: Backend): Promise<void> {
  if (backend === active) return;
  if (backend === 'webgpu') await loadWebGpu();
  await init({ backend });
  active = backend;
}
