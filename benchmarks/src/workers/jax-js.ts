import { readFileSync } from 'node:fs';
import { readArrays } from '../arrays.js';
import { prepareJaxJs } from './jax-js-workloads.js';
import { job, serveTrial } from './serve.js';

const manifest = new URL('../package.json', import.meta.resolve('@jax-js/jax'));
const { version } = JSON.parse(readFileSync(manifest, 'utf8'));
await serveTrial(await prepareJaxJs(job, readArrays(job.inputs)), { 'jax-js': version });
