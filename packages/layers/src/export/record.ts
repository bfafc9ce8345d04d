import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { scoped } from '@thalweg/tensor';
import { describeValue, type KernelCall, observeKernels } from '@thalweg/tensor/internal';
import type { Call, Value } from './call.js';
import { KERNELS } from './kernels.js';
import type { Operation, Step } from './steps.js';

/** The input and the steps that `output` needs, with the output last. */
function needed(steps: readonly Step[], output: number): Step[] {
  const live = new Set([0, output]);
  for (let at = output; at > 0; at--) if (live.has(at)) for (const arg of steps[at].args) live.add(arg);
  const places = new Map([...live].sort((a, b) => a - b).map((at, place) => [at, place]));
  return [...places.keys()].map((at) => ({
    ...steps[at],
    args: steps[at].args.map((arg) => places.get(arg) as number),
  }));
}

/** The steps of one run on zeros of this shape. Whatever does not depend on them is computed now, as a constant. */
export function record(caller: string, forward: (x: tf.Tensor) => tf.Tensor, shape: number[]): Step[] {
  const steps: Step[] = [];
  const [varying, constants] = [new Map<tf.Tensor, Value>(), new Map<tf.Tensor, Value>()];
  const varyingData = new Set<object>();

  function add(operation: Operation, args: readonly Value[], like: Omit<Value, 'at'>): Value {
    const { shape, dtype } = like;
    steps.push({ ...operation, args: args.map(({ at }) => at), shape, dtype });
    return { at: steps.length - 1, shape, dtype };
  }
  function follow(tensor: tf.Tensor, value: Value): void {
    varying.set(tensor, value);
    varyingData.add(tensor.dataId);
  }
  function valueFor(tensor: tf.Tensor): Value {
    const known = varying.get(tensor) ?? constants.get(tensor);
    if (known) return known;
    const value = add({ op: 'constant', values: tensor.dataSync().slice() }, [], tensor);
    constants.set(tensor, value);
    return value;
  }

  function onKernel({ kernel, inputs, attrs, outputs }: KernelCall): void {
    const tensors = Object.values(inputs);
    if (!tensors.some((tensor) => varying.has(tensor))) return;
    const call: Call = {
      args: tensors.filter(Boolean).map(valueFor),
      attrs: attrs as unknown as Call['attrs'],
      outputs,
      step: (operation, args, shape = outputs[0].shape, dtype = outputs[0].dtype) =>
        add(operation, args, { shape, dtype }),
    };
    const results = KERNELS[kernel]?.(call);
    if (!results) {
      throw new ThalwegError(
        `${caller}: the module calls ${kernel}, which cannot be exported. Write it with element-wise functions, matrix products, convolutions, pooling, reductions, slices and gathers.`,
      );
    }
    for (const [i, value] of [results].flat().entries()) follow(outputs[i], value);
  }
  function onRead(dataId: object): void {
    if (!varyingData.has(dataId)) return;
    throw new ThalwegError(
      `${caller}: the module reads values that depend on its input, and the export would fix them for good. Use tensor operations, such as tf.where.`,
    );
  }

  return scoped(() => {
    const x = tf.zeros(shape);
    follow(x, add({ op: 'input' }, [], x));
    const y = observeKernels({ onKernel, onRead }, () => forward(x));
    if (!(y instanceof tf.Tensor) || y.dtype !== 'float32' || y.shape[0] !== shape[0]) {
      throw new ThalwegError(
        `${caller}: the module must give float32 with a row for each of ${shape[0]} rows, got ${describeValue(y)}.`,
      );
    }
    return needed(steps, valueFor(y).at) as never;
  });
}
