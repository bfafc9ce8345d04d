// What the tests run, unchanged in Node, in a page and in a worker. Arguments and results are plain data.
import { type InitOptions, init } from '@thalweg/tensor';
import * as files from './jobs/files.js';
import * as mathematics from './jobs/mathematics.js';

const GPU_PACKAGES: Readonly<Record<string, () => Promise<unknown>>> = {
  webgl: () => import('@tensorflow/tfjs-backend-webgl'),
  webgpu: () => import('@tensorflow/tfjs-backend-webgpu'),
};

async function start(options: InitOptions = {}): Promise<unknown> {
  await GPU_PACKAGES[options.backend ?? '']?.();
  return init(options);
}

const JOBS = { start, ...files, ...mathematics };

export type Call = [job: keyof typeof JOBS, ...args: unknown[]];

export async function perform([job, ...args]: Call): Promise<unknown> {
  return (JOBS[job] as (...args: unknown[]) => unknown)(...args);
}
