import type { Tensor } from '@tensorflow/tfjs-core';

/** A list of numbers, in any of the forms that {@link toArrays} reads. */
export type VectorLike = ArrayLike<number> | Tensor;

/** A list of rows, in any of the forms that {@link toArrays} reads. */
export type MatrixLike = readonly VectorLike[] | Tensor;

/** A copy in which tensors and typed arrays have become plain nested arrays. Anything else is left for the caller to refuse. */
export function toArrays(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toArrays);
  if (ArrayBuffer.isView(value) && 'length' in value) return Array.from(value as Float64Array);
  return typeof (value as Tensor | null)?.arraySync === 'function' ? (value as Tensor).arraySync() : value;
}
