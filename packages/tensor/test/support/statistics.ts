import { expect } from 'vitest';

// A sound generator fails each of these checks about once in 10⁵ seeds.
const Z = 4.5;

export function mean(values: ArrayLike<number>, f = (x: number, _: number) => x): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += f(values[i], i);
  return total / values.length;
}

/** Checks the mean of `count` independent terms, each of the given mean and variance. */
export function expectMean(actual: number, expected: number, variance: number, count: number): void {
  expect(Math.abs(actual - expected)).toBeLessThan(Z * Math.sqrt(variance / count));
}

/** Pearson's test, from both sides, by Wilson and Hilferty's cube root. Cells are numbered from 0. */
export function expectFrequencies(cells: ArrayLike<number>, probabilities: readonly number[]): void {
  const counts = probabilities.map(() => 0);
  for (let i = 0; i < cells.length; i++) counts[cells[i]]++;
  expect(counts.reduce((a, b) => a + b)).toBe(cells.length);
  const expected = probabilities.map((p) => p * cells.length);
  const statistic = counts.reduce((sum, count, i) => sum + (count - expected[i]) ** 2 / expected[i], 0);
  const freedom = counts.length - 1;
  expectMean(Math.cbrt(statistic / freedom), 1 - 2 / (9 * freedom), 2 / 9, freedom);
}

export function equalShares(count: number): number[] {
  return Array(count).fill(1 / count);
}

/** Kolmogorov and Smirnov's test against the uniform distribution on [0, 1]. */
export function expectUniform(values: ArrayLike<number>): void {
  const sorted = Float64Array.from(values).sort();
  const gap = sorted.reduce((most, u, i) => Math.max(most, Math.abs(u - (i + 0.5) / sorted.length)), 0);
  expect(gap * Math.sqrt(sorted.length)).toBeLessThan(2.5);
}

/** Checks that pairs of numbers in [0, 1) fill a grid evenly, and are uncorrelated. */
export function expectIndependent(a: ArrayLike<number>, b: ArrayLike<number>): void {
  const cells = Int32Array.from(a, (u, i) => 8 * Math.floor(8 * u) + Math.floor(8 * b[i]));
  expectFrequencies(cells, equalShares(64));
  expectMean(
    mean(a, (u, i) => (u - 0.5) * (b[i] - 0.5)),
    0,
    1 / 144,
    a.length,
  );
}

/** Φ(x) = ½ + φ(x) Σ x²ⁿ⁺¹ / (2n + 1)!! (Marsaglia, 2004). */
export function normalCdf(x: number): number {
  let total = x;
  for (let n = 3, term = x; Math.abs(term) > 1e-17 * Math.abs(total); n += 2) {
    term *= (x * x) / n;
    total += term;
  }
  return 0.5 + (total * Math.exp(-0.5 * x * x)) / Math.sqrt(2 * Math.PI);
}
