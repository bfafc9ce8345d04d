// A page's side of the protocol, as workers/serve.ts is for a process.
import * as tf from '@tensorflow/tfjs-core';
import { type Arrays, mapValues } from '../../arrays.js';
import type { Tensors } from '../../energies.js';
import type { Job } from '../../protocol.js';
import type { Outputs, Trial } from '../../workload.js';

export interface PageJob extends Pick<Job, 'workload' | 'mode' | 'threads' | 'settings'> {
  readonly inputs: Arrays;
}

/** What a page's module exports as its default. */
export interface Server {
  /** Makes the first call, and gives its answer. */
  start(job: PageJob): Promise<{ firstCallMs: number; outputs: Arrays }>;
  /** The time of each call, for this long. */
  time(durationMs: number): number[];
}

export function tensorsOf(arrays: Arrays): Tensors {
  return mapValues(arrays, ({ values, shape }) => tf.tensor(values, shape));
}

export function serve(prepare: (job: PageJob) => Promise<Trial>): Server {
  let trial: Trial;
  let outputs: Outputs;
  const timeCall = (): number => {
    const start = performance.now();
    tf.tidy(() => {
      outputs = trial.run() as Outputs;
    });
    return performance.now() - start;
  };
  return {
    async start(job) {
      trial = await prepare(job);
      const firstCallMs = timeCall();
      const flat = mapValues(outputs, (values) => ({
        values: Float32Array.from(values),
        shape: [values.length],
      }));
      return { firstCallMs, outputs: flat };
    },
    time(durationMs) {
      const end = performance.now() + durationMs;
      const timesMs = [timeCall()];
      while (performance.now() < end) timesMs.push(timeCall());
      return timesMs;
    },
  };
}
