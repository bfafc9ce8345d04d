// How long a formula is, in nats. A number with a short name, such as 2 or 1/(4π), is exact and costs less than others.
import { positions, total } from '../../lists.js';
import { CALLS } from './calls.js';
import type { Factor, Sum, Term } from './tree.js';

/** numerator / denominator × π^pi, or the square root of that. */
export interface ExactNumber {
  readonly value: number;
  readonly length: number;
  readonly numerator: number;
  readonly denominator: number;
  readonly pi: number;
  readonly isRoot: boolean;
}

export type NumberRole = 'coefficient' | 'exponent';

/** The length of a number that has no short name. */
export const INEXACT_LENGTH = 6;
const TERM_LENGTH = 1;
const MINUS_LENGTH = 0.1;
const INPUT_LENGTH = 2;
/** Larger ones cost in proportion: a column that hardly varies, such as a year, could take any, and soon overflow. */
const LARGEST_EXPONENT = 12;

const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));

function fractions(most: number, pi: number, isRoot: boolean, extraLength: number): ExactNumber[] {
  return positions(most + 1)
    .slice(1)
    .flatMap((numerator) => positions(Math.floor(most / numerator)).map((i) => [numerator, i + 1]))
    .filter(([numerator, denominator]) => divisor(numerator, denominator) === 1)
    .map(([numerator, denominator]) => {
      const plain = (numerator / denominator) * Math.PI ** pi;
      const length = plain === 1 ? 0 : 1 + extraLength + Math.log(numerator * denominator) / 2;
      return { value: isRoot ? Math.sqrt(plain) : plain, length, numerator, denominator, pi, isRoot };
    });
}

function exactCoefficients(): ExactNumber[] {
  const all = [
    ...fractions(100, 0, false, 0),
    ...[1, -1].flatMap((pi) => fractions(32, pi, false, 1)),
    ...[2, -2].flatMap((pi) => fractions(32, pi, false, 2)),
    ...[0, 1, -1].flatMap((pi) => fractions(pi === 0 ? 3 : 8, pi, true, 2.5)),
  ];
  return all.filter(({ value, isRoot }) => !(isRoot && value === 1)).sort((a, b) => a.value - b.value);
}

const COEFFICIENTS = /* @__PURE__ */ exactCoefficients();
const BY_VALUE = /* @__PURE__ */ new Map(COEFFICIENTS.map((exact) => [exact.value, exact]));

/** The short name of a coefficient's magnitude, if it has one. */
export function exactCoefficient(value: number): ExactNumber | undefined {
  return BY_VALUE.get(Math.abs(value));
}

/** The least of 1, 2, 3 and 4 that makes the exponent whole, if any does. */
export function exponentDenominator(value: number): number | undefined {
  if (Math.abs(value) > LARGEST_EXPONENT) return undefined;
  return [1, 2, 3, 4].find((denominator) => Math.round(value * denominator) / denominator === value);
}

export function numberLength(role: NumberRole, value: number): number {
  if (value === 0) return 0;
  if (role === 'coefficient') return exactCoefficient(value)?.length ?? INEXACT_LENGTH;
  const denominator = exponentDenominator(value);
  if (denominator === undefined) return INEXACT_LENGTH + 2 * Math.max(0, Math.abs(value) - LARGEST_EXPONENT);
  const size =
    1.2 * Math.log(Math.abs(value) * denominator) + 1.2 * (denominator - 1) + (value < 0 ? 0.4 : 0);
  return Math.min(size, INEXACT_LENGTH - 0.5);
}

export function isExact(role: NumberRole, value: number): boolean {
  return numberLength(role, value) < INEXACT_LENGTH;
}

/** The exact numbers on either side of `value`, with 0. */
export function exactNeighbours(role: NumberRole, value: number): number[] {
  if (role === 'exponent') {
    const sides = [1, 2, 3, 4].flatMap((d) => [Math.floor(value * d) / d, Math.ceil(value * d) / d]);
    return [0, ...sides.filter((side) => isExact(role, side))];
  }
  const size = Math.abs(value);
  const above = COEFFICIENTS.findIndex((exact) => exact.value >= size);
  const at = above < 0 ? COEFFICIENTS.length : above;
  const near = COEFFICIENTS.slice(Math.max(0, at - 3), at + 3).map((exact) => exact.value);
  const round = [1, Math.round(size), Math.round(2 * size) / 2].filter((other) => isExact(role, other));
  return [0, ...[...near, ...round].map((other) => (value < 0 ? -other : other))];
}

export function factorLength({ base, exponent }: Factor): number {
  const own = typeof base === 'number' ? INPUT_LENGTH : CALLS[base.name].length + lengthOf(base.argument);
  return own + numberLength('exponent', exponent);
}

export function termLength({ coefficient, factors }: Term): number {
  const sign = coefficient < 0 ? MINUS_LENGTH : 0;
  return TERM_LENGTH + sign + numberLength('coefficient', coefficient) + total(factors.map(factorLength));
}

export function lengthOf(sum: Sum): number {
  return total(sum.map(termLength));
}
