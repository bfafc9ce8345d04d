import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { makeTensor, specOf, storedAs, type TensorSpec } from '../backend/words.js';
import { sizeOf } from '../graph/layout.js';
import { type KernelCall, lower } from '../lower/index.js';
import { withTracer } from './active.js';
import { recordHostCall } from './host-call.js';
import type { Recording } from './recording.js';
import type { Tracer } from './tracer.js';

/** Whether the shape of a kernel's result depends on the values of this input. */
export function decidesShape(kernel: string, input: string): boolean {
  if (kernel.startsWith('SparseSegment')) return input === 'segmentIds';
  return /^(Unique|NonMaxSuppression|Ragged|SparseFill|SparseReshape|String)/.test(kernel);
}

/** For a call that has an input whose values are not known. */
export function requireTraceable(tracer: Recording, call: KernelCall): void {
  const isUntraceable = ([name, input]: KernelCall['inputs'][number]): boolean =>
    input.dtype === 'string' || (!tracer.isKnown(input) && decidesShape(call.name, name));
  if (!call.inputs.some(isUntraceable)) return;
  throw new ThalwegError(
    `compile: ${call.name} cannot be compiled, because the size of its result depends on the values it is given. ` +
      'Call it outside the compiled function.',
  );
}

interface Outputs {
  readonly isList: boolean;
  readonly arrays: tf.TypedArray[];
  readonly specs: TensorSpec[];
}

/** A call of an inherited kernel as a function from arrays to arrays. It keeps none of the call's tensors. */
export function onArrays(
  { name, inputs, attrs }: KernelCall,
  takesList: boolean,
): (arrays: tf.TypedArray[]) => Outputs {
  const specs = inputs.map(([input, { shape, dtype }]) => ({ input, shape, dtype }));
  return (arrays) => {
    let outputs: Outputs | undefined;
    const run = (): void => {
      const named = Object.fromEntries(specs.map((spec, i) => [spec.input, makeTensor(arrays[i], spec)]));
      const given = (takesList ? Object.values(named) : named) as tf.NamedTensorMap;
      const returned: tf.Tensor | tf.Tensor[] = tf.engine().runKernel(name, given, attrs as tf.NamedAttrMap);
      const results = [returned].flat();
      outputs = {
        isList: Array.isArray(returned),
        arrays: results.map((result) => result.dataSync()),
        specs: results.map(specOf),
      };
    };
    withTracer(undefined, () => tf.tidy(run));
    return outputs as Outputs;
  };
}

/** Apart from its caller, so that the plan which keeps the function does not keep the trace too. */
function arraysOnly(run: (arrays: tf.TypedArray[]) => Outputs): (arrays: tf.TypedArray[]) => tf.TypedArray[] {
  return (arrays) => run(arrays).arrays;
}

function zeros(spec: TensorSpec): tf.TypedArray {
  return tf.util.makeZerosTypedArray(sizeOf(storedAs(spec).shape), spec.dtype) as tf.TypedArray;
}

function traceInherited(
  tracer: Tracer,
  call: KernelCall,
  takesList: boolean,
): tf.TensorInfo | tf.TensorInfo[] {
  const inputs = call.inputs.map(([, tensor]) => tensor);
  const known = (input: tf.TensorInfo): tf.TypedArray =>
    tracer.backend.readSync(input.dataId) as tf.TypedArray;
  const run = onArrays(call, takesList);
  if (inputs.every((input) => tracer.isKnown(input))) {
    const { isList, arrays, specs } = run(inputs.map(known));
    const results = withTracer(undefined, () => specs.map((spec, i) => makeTensor(arrays[i], spec)));
    return isList ? results : results[0];
  }
  requireTraceable(tracer, call);
  // A run on zeros finds the shapes of the results, and any fault in the arguments.
  const { isList, specs } = run(inputs.map((input) => (tracer.isKnown(input) ? known(input) : zeros(input))));
  const results = recordHostCall(tracer, call.name, inputs, specs, arraysOnly(run));
  return isList ? results : results[0];
}

/** Records one kernel call: in the graph's operations if it has a fast form, else as a call back into JavaScript. */
export function traceKernel(
  tracer: Tracer,
  call: KernelCall,
  takesList: boolean,
): tf.TensorInfo | tf.TensorInfo[] {
  const lowered = lower(tracer.graph, call, (tensor) => tracer.read(tensor));
  if (!lowered) return traceInherited(tracer, call, takesList);
  return Array.isArray(lowered) ? lowered.map((value) => tracer.wrap(value)) : tracer.wrap(lowered);
}
