import * as tf from '@tensorflow/tfjs-core';
import { makeTensor } from '../backend/words.js';
import { lendIfMissing } from '../foreign/lend.js';
import { hostCall } from '../trace/host-call.js';
import { runLoop } from '../trace/run-loop.js';
import type { CaptureStep, KernelStep, LoopStep, Slot } from './ir.js';
import type { Instruction, Schedule } from './schedule.js';
import type { Call } from './simplify.js';

/** The tensor in each slot. */
export type Frame = Map<Slot, tf.Tensor>;

export function callKernel(
  { name, roles, attrs }: Call,
  inputs: readonly tf.Tensor[],
): tf.Tensor | tf.Tensor[] {
  const given = roles ? Object.fromEntries(roles.map((role, i) => [role, inputs[i]])) : inputs;
  lendIfMissing(name, tf.getBackend());
  return tf.engine().runKernel(name, given as tf.NamedTensorMap, attrs as tf.NamedAttrMap);
}

function runKernel(step: KernelStep, inputs: readonly tf.Tensor[]): tf.Tensor[] {
  return [callKernel(step, inputs)].flat().map((result, i) => {
    const { dtype } = step.outputs[i];
    // Backends differ on the type of a few results, and later steps were recorded for this one.
    if (result.dtype !== dtype) return tf.cast(result, dtype);
    return inputs.includes(result) ? tf.clone(result) : result;
  });
}

function share({ dataId, outputs: [{ shape, dtype }] }: CaptureStep): tf.Tensor {
  const engine = tf.engine();
  engine.state.tensorInfo.get(dataId)?.backend.incRef(dataId);
  return engine.makeTensorFromTensorInfo({ dataId, shape: [...shape], dtype });
}

function iterate(loop: LoopStep, body: Schedule, frame: Frame): tf.Tensor[] {
  const { count, guarded, index, carries, rows } = loop;
  const start = {
    carries: carries.map(({ initial }) => frame.get(initial) as tf.Tensor),
    inputs: rows.map(({ source }) => frame.get(source) as tf.Tensor),
  };
  return tf.tidy(() => {
    const results = runLoop({ count, guarded, ...start }, (at, state, items) => {
      frame.set(index, at);
      for (const [i, { current }] of carries.entries()) frame.set(current, state[i]);
      for (const [i, { row }] of rows.entries()) frame.set(row, items[i]);
      const next = run(body, frame);
      return { carries: next.slice(0, carries.length), outputs: next.slice(carries.length) };
    });
    return [...results.carries, ...results.outputs];
  });
}

function perform({ step, body }: Instruction, frame: Frame): tf.Tensor[] {
  const inputs = (): tf.Tensor[] => step.inputs.map((slot) => frame.get(slot) as tf.Tensor);
  switch (step.kind) {
    case 'kernel':
      return runKernel(step, inputs());
    case 'host':
      return hostCall(step.name, inputs(), step.outputs, step.compute);
    case 'literal':
      return [makeTensor(step.values as tf.TypedArray, step.outputs[0])];
    case 'capture':
      return [share(step)];
    case 'loop':
      return iterate(step, body as Schedule, frame);
  }
}

/** Runs a schedule on the active backend, inside the caller's scope. A result may be a tensor that `frame` came with. */
export function run({ instructions, results }: Schedule, frame: Frame): tf.Tensor[] {
  for (const instruction of instructions) {
    const outputs = perform(instruction, frame);
    for (const [i, slot] of instruction.step.outputs.entries()) frame.set(slot, outputs[i]);
    for (const slot of instruction.frees) frame.get(slot)?.dispose();
  }
  return results.map((slot) => frame.get(slot) as tf.Tensor);
}
