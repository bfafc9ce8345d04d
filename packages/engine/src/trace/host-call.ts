import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { fromWords, makeTensor, storedAs, type TensorSpec, toWords } from '../backend/words.js';
import { host } from '../graph/host.js';
import { sizeOf } from '../graph/layout.js';
import type { HostTask } from '../graph/node.js';
import { activeTracer } from './active.js';
import type { Tracer } from './tracer.js';

/** It must not change the arrays that it is given. Those that it returns are copied. */
export type HostFunction = (inputs: tf.TypedArray[]) => tf.TypedArray[];

function checked(name: string, outputs: readonly TensorSpec[], compute: HostFunction): HostFunction {
  const sizes = outputs.map((spec) => sizeOf(storedAs(spec).shape));
  return (inputs) => {
    const results = compute(inputs);
    const lengths = results.map(({ length }) => length);
    if (tf.util.arraysEqual(lengths, sizes)) return results;
    throw new ThalwegError(
      `${name}: expected arrays of lengths [${sizes.join(', ')}], got [${lengths.join(', ')}].`,
    );
  };
}

/** Adds a node that calls `compute` each time the plan runs. */
export function recordHostCall(
  tracer: Tracer,
  name: string,
  inputs: readonly tf.TensorInfo[],
  outputs: readonly TensorSpec[],
  compute: HostFunction,
): tf.TensorInfo[] {
  const values = inputs.map((input) => tracer.read(input));
  const task = hostTask(
    name,
    inputs.map(({ dtype }) => dtype),
    outputs,
    checked(name, outputs, compute),
  );
  return host(tracer.graph, task, values, outputs.map(storedAs)).map((value, i) =>
    tracer.wrap(value, outputs[i]),
  );
}

/** Apart from its caller, so that the plan which keeps the task does not keep the trace too. */
function hostTask(
  name: string,
  types: tf.DataType[],
  outputs: readonly TensorSpec[],
  compute: HostFunction,
): HostTask {
  return {
    name,
    compute: (inputs) =>
      compute(inputs.map((words, i) => fromWords(words, types[i]))).map((values, i) =>
        toWords(values, outputs[i].dtype),
      ),
  };
}

/**
 * Computes tensors in plain JavaScript, on any backend. In a compiled function it is called at each run, with that
 * run's values, unless nothing needs its results. `compute` must be pure. No gradient passes through it.
 */
export function hostCall(
  name: string,
  inputs: readonly tf.Tensor[],
  outputs: readonly TensorSpec[],
  compute: HostFunction,
): tf.Tensor[] {
  const tracer = activeTracer();
  if (tracer && !inputs.every((input) => tracer.isKnown(input))) {
    tracer.hostFunctions.push(compute);
    const infos = tracer.host(name, inputs, outputs, compute);
    const call = { name, inputs: Object.entries(inputs), attrs: undefined };
    tracer.journal?.addCall(call, infos, (others) => hostCall(name, others, outputs, compute));
    return infos.map((info) => tf.engine().makeTensorFromTensorInfo(info));
  }
  const results = checked(name, outputs, compute)(inputs.map((input) => input.dataSync()));
  return outputs.map((spec, i) => {
    const copy = toWords(results[i].slice(), spec.dtype);
    return makeTensor(fromWords(copy, spec.dtype), spec);
  });
}
