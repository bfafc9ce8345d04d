/** Four sums at once, since one would wait on each addition. */
export function dot(a: Float64Array, b: Float64Array): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let i = 0;
  for (; i + 3 < a.length; i += 4) {
    first += a[i] * b[i];
    second += a[i + 1] * b[i + 1];
    third += a[i + 2] * b[i + 2];
    fourth += a[i + 3] * b[i + 3];
  }
  for (; i < a.length; i++) first += a[i] * b[i];
  return first + second + third + fourth;
}

export function mean(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

export function rootMeanSquare(values: Float64Array): number {
  return Math.sqrt(dot(values, values) / values.length);
}

export function deviation(values: Float64Array): number {
  const centre = mean(values);
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - centre) ** 2;
  return Math.sqrt(squares / values.length);
}

export function medianMagnitude(values: Float64Array): number {
  return values.map(Math.abs).sort()[values.length >> 1];
}

/** The least and the greatest. */
export function extent(values: Float64Array): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return [low, high];
}

/** a × b, element by element. */
export function multiply(
  a: Float64Array,
  b: Float64Array,
  into: Float64Array = new Float64Array(a.length),
): Float64Array {
  for (let i = 0; i < a.length; i++) into[i] = a[i] * b[i];
  return into;
}

/** target += by × other. */
export function addScaled(target: Float64Array, by: number, other: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += by * other[i];
}

const SLAB_LENGTH = 2 ** 14;
let slab = /* @__PURE__ */ new Float64Array(0);

/** Zeros, cut from a larger array. A search makes millions of short vectors, and a buffer for each is slow. */
export function zeros(length: number): Float64Array {
  if (slab.length < length) slab = new Float64Array(Math.max(length, SLAB_LENGTH));
  const cut = slab.subarray(0, length);
  slab = slab.subarray(length);
  return cut;
}
