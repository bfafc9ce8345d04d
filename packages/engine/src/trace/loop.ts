import type { Tensor } from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { LoopBody, LoopResults, LoopSpec } from '../graph/loop.js';
import { isNumeric } from '../lower/lowering.js';
import { activeTracer } from './active.js';
import type { Recording } from './recording.js';
import { watchVariables } from './variables.js';

/** Records a loop as one node, tracing `body` once. It can be called only while tracing. No gradient passes through it. */
export function traceLoop(spec: LoopSpec<Tensor>, body: LoopBody<Tensor>): LoopResults<Tensor> {
  const tracer = activeTracer();
  if (!tracer) {
    throw new ThalwegError('traceLoop: nothing is being traced. Call it inside a compiled function.');
  }
  const trace: typeof traceLoop = (...args) => recordLoop(tracer, ...args);
  return tracer.journal ? tracer.journal.addLoop(spec, body, trace) : trace(spec, body);
}

function recordLoop(tracer: Recording, spec: LoopSpec<Tensor>, body: LoopBody<Tensor>): LoopResults<Tensor> {
  tracer.log.push(`loop ${spec.count}`);
  const read = (tensors: readonly Tensor[]): unknown[] =>
    tensors.map((tensor) => {
      if (isNumeric(tensor.dtype)) return tracer.read(tensor);
      throw new ThalwegError(`compile: a loop takes float32, int32 and bool tensors, got ${tensor.dtype}.`);
    });
  const wrap = (values: readonly unknown[]): Tensor[] => values.map((value) => tracer.tensor(value));

  const start = { ...spec, carries: read(spec.carries), inputs: read(spec.inputs) };
  const results = tracer.loop(start, (index, carries, rows) => {
    const assigned = watchVariables();
    const next = body(tracer.tensor(index), wrap(carries), wrap(rows));
    if (assigned().length > 0) {
      throw new ThalwegError(
        "compile: a loop's body assigned a variable. Pass the value in the loop's state, and assign it afterwards.",
      );
    }
    return { carries: read(next.carries), outputs: read(next.outputs) };
  });
  return { carries: wrap(results.carries), outputs: wrap(results.outputs) };
}
