// The driver's side of the protocol, as peers/serve.py is for Python.
import { writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import * as tf from '@tensorflow/tfjs-core';
import { mapValues, readArrays, writeArrays } from '../arrays.js';
import type { Job, Ready, Round } from '../protocol.js';
import type { Trial, Workload } from '../workload.js';

export const job: Job = JSON.parse(process.argv[2]);

function reply(message: Ready | Round): void {
  writeSync(3, `${JSON.stringify(message)}\n`);
}

/** Disposes the tensors that `f` makes. The outputs go around `tidy`, which would visit each of their numbers. */
function tidied<Result>(f: () => Result): Result {
  let outputs!: Result;
  tf.tidy(() => {
    outputs = f();
  });
  return outputs;
}

let lastMs = Number.POSITIVE_INFINITY;

async function timeRound(run: Trial['run'], durationMs: number): Promise<Round> {
  // Wakes the threads and refills the caches after the pause, which a long call does not feel.
  if (lastMs < 200) await run();
  const timesMs: number[] = [];
  const [cpu, end] = [process.cpuUsage(), performance.now() + durationMs];
  do {
    const start = performance.now();
    const outputs = run();
    if (outputs instanceof Promise) await outputs;
    lastMs = performance.now() - start;
    timesMs.push(lastMs);
  } while (performance.now() < end);
  const { user, system } = process.cpuUsage(cpu);
  return { timesMs, cpuMs: (user + system) / 1000, peakMb: process.resourceUsage().maxRSS / 1024 };
}

export async function serve(prepare: Workload['prepare'], versions: Ready['versions']): Promise<void> {
  const inputs = mapValues(readArrays(job.inputs), ({ values, shape }) => tf.tensor(values, shape));
  await serveTrial(prepare(inputs, job.settings, job.inputs), versions);
}

export async function serveTrial(trial: Trial, versions: Ready['versions']): Promise<void> {
  const run = (): ReturnType<Trial['run']> => tidied(() => trial.run());

  const start = performance.now();
  const calls = [await run()];
  const firstCallMs = performance.now() - start;
  while (calls.length < job.calls) calls.push(await run());
  const joined = mapValues(calls[0], ({ length }, name) => {
    const values = new Float32Array(length * calls.length);
    for (const [i, call] of calls.entries()) values.set(call[name], i * length);
    return values;
  });
  const inspected = mapValues(
    tidied(() => trial.inspect?.() ?? {}),
    (values) => Float32Array.from(values),
  );
  writeArrays(
    job.outputs,
    mapValues({ ...joined, ...inspected }, (values) => ({ values, shape: [values.length] })),
  );
  reply({ firstCallMs, versions });

  for await (const line of createInterface({ input: process.stdin }))
    reply(await timeRound(run, Number(line)));
}
