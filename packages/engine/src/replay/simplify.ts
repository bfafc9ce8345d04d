// Rewrites that keep every bit of the result.
import * as tf from '@tensorflow/tfjs-core';
import type { TensorSpec } from '../backend/words.js';
import { sameShape } from '../graph/layout.js';
import type { KernelStep, Slot } from './ir.js';

export type Call = Omit<KernelStep, 'kind' | 'outputs'>;

/** These leave the elements in their order. */
const RESHAPING: ReadonlySet<string> = new Set([tf.Reshape, tf.ExpandDims]);

/** These do nothing if the result has the shape and type of their one input. */
const IDLE_IF_ALIKE: ReadonlySet<string> = new Set([
  ...RESHAPING,
  ...[tf.Cast, tf.Tile, tf.Slice, tf.PadV2, tf.Concat],
]);

const FILLS: Readonly<Record<string, number>> = { [tf.ZerosLike]: 0, [tf.OnesLike]: 1 };

function isAlike(a: TensorSpec, b: TensorSpec): boolean {
  return a.dtype === b.dtype && sameShape(a.shape, b.shape);
}

/** Such as the seed of a gradient, however it has been spread out. */
function holdsOnes({ step }: Slot): boolean {
  if (step?.kind === 'literal') return (step.values as Float32Array).every((value) => value === 1);
  if (step?.kind !== 'kernel') return false;
  if (step.name === tf.Fill) return (step.attrs as tf.FillAttrs).value === 1;
  return (step.name === tf.Reshape || step.name === tf.Tile) && holdsOnes(step.inputs[0]);
}

/** The input that a call would give back unchanged, if there is one. */
export function unchangedInput({ name, inputs, attrs }: Call, result: TensorSpec): Slot | undefined {
  const [a, b] = inputs;
  if (IDLE_IF_ALIKE.has(name)) return inputs.length === 1 && isAlike(a, result) ? a : undefined;
  if (name === tf.Transpose)
    return (attrs as tf.TransposeAttrs).perm.every((axis, i) => axis === i) ? a : undefined;
  if ((name === tf.Multiply || name === tf.RealDiv) && isAlike(a, result) && holdsOnes(b)) return a;
  return name === tf.Multiply && isAlike(b, result) && holdsOnes(a) ? b : undefined;
}

/** The same call with less to wait for: a reshape skips an earlier one, and what reads only a shape reads nothing. */
export function shortened(call: Call, { shape, dtype }: TensorSpec): Call {
  const [x] = call.inputs;
  if (call.name in FILLS && (dtype === 'float32' || dtype === 'int32')) {
    return { name: tf.Fill, inputs: [], roles: [], attrs: { shape, value: FILLS[call.name], dtype } };
  }
  if (!RESHAPING.has(call.name)) return call;
  const source = x.step?.kind === 'kernel' && x.step.name === tf.Reshape ? x.step.inputs[0] : x;
  return { name: tf.Reshape, inputs: [source], roles: ['x'], attrs: { shape } };
}
