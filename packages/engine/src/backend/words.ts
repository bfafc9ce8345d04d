// Conversions between the arrays of tfjs and the 32-bit words of the kernels.
import {
  backend_util,
  complex,
  type DataType,
  engine,
  type Tensor,
  type TypedArray,
  tensor,
  tidy,
} from '@tensorflow/tfjs-core';
import type { ArraySpec } from '../graph/host.js';
import { asFloats, asInts, type Words } from '../graph/node.js';

/** The shape and type of a tensor, without its values. */
export interface TensorSpec {
  readonly shape: readonly number[];
  readonly dtype: DataType;
}

/** The shape and type alone, which keep nothing else alive. */
export function specOf({ shape, dtype }: TensorSpec): TensorSpec {
  return { shape, dtype };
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

/** A tensor that keeps `values`. Those of a complex one are its real and imaginary parts in turn. */
export function makeTensor(values: TypedArray, { shape, dtype }: TensorSpec): Tensor {
  if (dtype !== 'complex64') return engine().makeTensor(values, [...shape], dtype);
  const { real, imag } = backend_util.splitRealAndImagArrays(values as Float32Array);
  return tidy(() => complex(tensor(real, [...shape]), tensor(imag, [...shape])));
}
