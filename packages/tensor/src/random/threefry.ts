// The generator in plain JavaScript. Its draws equal those of the engine's kernels/simd/generators.h bit for bit,
// so every step of the float arithmetic is rounded to float32 in the same order as there.
import type { DrawAttrs } from '@thalweg/engine/internal';

type Pair = readonly [number, number];

const ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];
/** The counter's second word keeps draws apart from derived keys. */
const [DRAWS, KEYS] = [0, 1];
/** Counter 16g + i makes elements 32g + i and 32g + 16 + i. */
const HALF_GROUP = 16;

/** Threefry-2×32 with 20 rounds (Salmon, Moraes, Dror and Shaw, 2011). Words are signed 32-bit integers. */
export function threefry(key: Pair, counter: Pair): Pair {
  const keys = [key[0], key[1], key[0] ^ key[1] ^ 0x1bd11bda];
  let x = (counter[0] + keys[0]) | 0;
  let y = (counter[1] + keys[1]) | 0;
  for (let round = 1; round <= 20; round++) {
    const rotation = ROTATIONS[(round - 1) % 8];
    x = (x + y) | 0;
    y = ((y << rotation) | (y >>> (32 - rotation))) ^ x;
    if (round % 4 === 0) {
      const injection = round / 4;
      x = (x + keys[injection % 3]) | 0;
      y = (y + keys[(injection + 1) % 3] + injection) | 0;
    }
  }
  return [x, y];
}

export function deriveKey(key: Pair, data: number): Pair {
  return threefry(key, [data, KEYS]);
}

const single = Math.fround;

/** c₀ + x(c₁ + x(c₂ + …)) in float32. */
function polynomial(x: number, coefficients: readonly number[]): number {
  return coefficients.reduceRight((sum, c) => single(single(c) + single(x * sum)), 0);
}

/** √(−2 ln u), from u = m · 2ᵉ with m in [√½, √2), and ln m = 2 atanh s, where s = (m − 1)/(m + 1). */
function radiusOf(word: number): number {
  const u = single((word >>> 1) | 1) * 2 ** -31;
  let e = 0;
  while (u * 2 ** -e < single(Math.SQRT1_2)) e--;
  const m = u * 2 ** -e;
  const s = single(single(m - 1) / single(m + 1));
  const series = single(s * polynomial(single(s * s), [4, 4 / 3, 4 / 5, 4 / 7]));
  return single(Math.sqrt(single(single(e * single(-2 * Math.LN2)) - series)));
}

/** Box–Muller. y gives an angle within ±π/4, and its two low bits reflect that into the other quadrants. */
function normals([x, y]: Pair): Pair {
  const radius = radiusOf(x);
  const angle = single(((y >> 7) | 1) * single(Math.PI / 4) * 2 ** -24);
  const square = single(angle * angle);
  const sin = single(angle * polynomial(square, [1, -1 / 6, 1 / 120, -1 / 5040]));
  const cos = polynomial(square, [1, -1 / 2, 1 / 24, -1 / 720, 1 / 40320]);
  const [along, across] = [y & 1 ? -radius * cos : radius * cos, radius * sin];
  return y & 2 ? [across, along] : [along, across];
}

const CONVERSIONS: Readonly<Record<DrawAttrs['distribution'], (words: Pair) => Pair>> = {
  bits: (words) => words,
  uniform: ([x, y]) => [(x >>> 8) * 2 ** -24, (y >>> 8) * 2 ** -24],
  normal: normals,
};

/** The first `count` draws of a key's stream. */
export function drawValues(
  key: Pair,
  distribution: DrawAttrs['distribution'],
  count: number,
): Float32Array | Int32Array {
  const values = distribution === 'bits' ? new Int32Array(count) : new Float32Array(count);
  for (let counter = 0; ; counter++) {
    const element = 2 * counter - (counter % HALF_GROUP);
    if (element >= count) return values;
    const [first, second] = CONVERSIONS[distribution](threefry(key, [counter, DRAWS]));
    values[element] = first;
    if (element + HALF_GROUP < count) values[element + HALF_GROUP] = second;
  }
}
