export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** x + a y, in `result`, which may be x. */
export function addScaled(
  x: Float64Array,
  a: number,
  y: Float64Array,
  result: Float64Array = new Float64Array(x.length),
): Float64Array {
  for (let i = 0; i < x.length; i++) result[i] = x[i] + a * y[i];
  return result;
}

export function largestMagnitude(x: Float64Array): number {
  return x.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}
