import { type BackendName, type InitOptions, init } from '@thalweg/tensor';
import { loadWorkload } from '../workload.js';
import { job, serve } from './serve.js';

const engine: InitOptions =
  job.mode === 'avx2' ? { backend: 'native', instructionSet: 'avx2' } : { backend: job.mode as BackendName };
const { instructionSet = 'none' } = await init({ ...engine, threads: job.threads });
const { prepare } = await loadWorkload(job.workload);
await serve(prepare, { instructionSet });
