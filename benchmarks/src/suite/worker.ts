// The process that times one component. It speaks the protocol of the peers' drivers.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { type BackendName, init } from '@thalweg/tensor';
import { type Component, MODES } from '../components/component.js';
import { loadComponent } from '../components/registry.js';
import { runOnce } from '../components/run.js';
import { job, serve } from '../workers/serve.js';

const { instructionSet = 'none' } = await init({ backend: job.mode as BackendName, threads: job.threads });
const { prepare } = (await loadComponent(job.workload)) as Component;
const { batch, dim, steps, modeIndex } = job.settings;
const mode = MODES[modeIndex];
const call = await prepare({
  scale: { batch, dim, steps },
  mode,
  folder: mkdtempSync(join(job.inputs, 'files-')),
});

async function run(): Promise<Record<string, never>> {
  // This leaves the caller's `tf.tidy`, which would end at the call's own first await.
  await undefined;
  await runOnce(call, mode !== 'plain');
  return {};
}

await serve(() => ({ run }), { instructionSet });
