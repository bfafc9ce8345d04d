// Conversions between the arrays of tfjs and the 32-bit words of the kernels.
import type { DataType, TypedArray } from '@tensorflow/tfjs-core';
import type { ArraySpec } from '../graph/host.js';
import { asFloats, asInts, type Words } from '../graph/node.js';

export interface TensorSpec {
  readonly shape: readonly number[];
  readonly dtype: DataType;
}

/** The same memory if possible. An inherited kernel may leave values in an array of another type than theirs. */
export function toWords(values: TypedArray, dtype: DataType): Words {
  if (dtype === 'int32') return values instanceof Int32Array ? values : new Int32Array(values);
  return values instanceof Float32Array ? values : new Float32Array(values);
}

export function fromWords(words: Words, dtype: DataType): TypedArray {
  if (dtype === 'int32') return asInts(words);
  return dtype === 'bool' ? new Uint8Array(asFloats(words)) : asFloats(words);
}

/** A complex number is stored as two floats. */
export function storedAs({ shape, dtype }: TensorSpec): ArraySpec {
  return dtype === 'complex64'
    ? { shape: [...shape, 2], dtype: 'float32' }
    : { shape: [...shape], dtype: dtype as ArraySpec['dtype'] };
}
