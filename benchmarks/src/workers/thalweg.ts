import { type BackendName, init } from '@thalweg/tensor';
import { loadWorkload } from '../workload.js';
import { job, serve } from './serve.js';

const { instructionSet = 'none' } = await init({ backend: job.mode as BackendName, threads: job.threads });
const { prepare } = await loadWorkload(job.workload);
await serve(prepare, { instructionSet });
