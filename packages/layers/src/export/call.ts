// What a kernel's lowering is given, and the steps that several of them take.
import type * as tf from '@tensorflow/tfjs-core';
import type { ElementwiseName, Operation } from './steps.js';

/** The result of a step. */
export interface Value {
  readonly at: number;
  readonly shape: readonly number[];
  readonly dtype: tf.DataType;
}

interface Attrs {
  readonly alpha: number;
  readonly axis: number;
  readonly batchDims?: number;
  readonly begin: number | number[];
  readonly clipValueMax: number;
  readonly clipValueMin: number;
  readonly constantValue: number;
  readonly dim: number;
  readonly dims: number | number[];
  readonly paddings: [number, number][];
  readonly perm?: number[];
  readonly reductionIndices?: number | number[];
  readonly reps: number[];
  readonly size?: number | number[];
  readonly transposeA: boolean;
  readonly transposeB: boolean;
}

/** One call of a kernel. */
export interface Call {
  /** In the kernel's own order. */
  readonly args: readonly Value[];
  readonly attrs: Attrs;
  readonly outputs: readonly Omit<Value, 'at'>[];
  /** Adds a step, by default of the first output's shape and type. */
  step(operation: Operation, args: readonly Value[], shape?: readonly number[], dtype?: tf.DataType): Value;
}

/** Undefined for a form of the kernel that cannot be exported. */
export type Lowering = (call: Call) => Value | Value[] | undefined;

export function scalar({ step }: Call, value: number, dtype: tf.DataType = 'float32'): Value {
  return step({ op: 'constant', values: Float32Array.of(value) }, [], [], dtype);
}

export function map(call: Call, name: ElementwiseName, ...args: (Value | number)[]): Value {
  const values = args.map((arg) => (typeof arg === 'number' ? scalar(call, arg, call.args[0].dtype) : arg));
  return call.step({ op: 'map', name }, values);
}

/** `x` with so many positions of `value` before and after it on each axis. */
export function pad(call: Call, x: Value, margins: readonly (readonly number[])[], value: number): Value {
  if (margins.flat().every((margin) => margin === 0)) return x;
  const shape = margins.map(([before, after], axis) => before + x.shape[axis] + after);
  const begin = margins.map(([before]) => before);
  return call.step({ op: 'pad', begin }, [x, scalar(call, value, x.dtype)], shape);
}
