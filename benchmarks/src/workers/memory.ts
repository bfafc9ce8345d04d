// Trains a small network, and prints what the process holds at intervals. Needs --expose-gc.
import { tmpdir } from 'node:os';
import * as tf from '@tensorflow/tfjs-core';
import { type BackendName, init } from '@thalweg/tensor';
import { mapValues, normalArray } from '../arrays.js';
import { mlpWeights } from '../energies.js';
import type { MemoryJob, MemorySample } from '../memory.js';
import cdStep from '../workloads/cd-step.js';

const { backend, threads, steps, interval }: MemoryJob = JSON.parse(process.argv[2]);
await init({ backend: backend as BackendName, threads });
const arrays = { batch: normalArray(1, [32, 2]), ...mlpWeights([2, 16, 16, 1]) };
const trial = cdStep.prepare(
  mapValues(arrays, ({ values, shape }) => tf.tensor(values, shape)),
  cdStep.settings,
  tmpdir(),
);

const samples: MemorySample[] = [];
for (let step = 1; step <= steps; step++) {
  trial.run(); // Outside tf.tidy, which would hide a leak.
  if (step % interval > 0) continue;
  (gc as () => void)();
  const { rss, heapUsed } = process.memoryUsage();
  samples.push({ step, rssMb: rss / 2 ** 20, heapMb: heapUsed / 2 ** 20, tensors: tf.memory().numTensors });
}
console.log(JSON.stringify(samples));
