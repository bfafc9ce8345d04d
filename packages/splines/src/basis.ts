import { ThalwegError } from '@thalweg/core';
import {
  requireCount,
  requireFinite,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { requireNumbers } from './checks.js';
import { requireWithin } from './limits.js';

/** The n = `knots.length − degree − 1` B-splines on some knots. They sum to 1 from `knots[degree]` to `knots[n]`. */
export interface SplineBasis {
  readonly degree: number;
  /** In ascending order, with repeats written out. */
  readonly knots: readonly number[];
}

/** How many functions the basis has. */
export function basisSize({ degree, knots }: SplineBasis): number {
  return knots.length - degree - 1;
}

/** The interval on which the functions sum to 1. */
export function basisDomain(basis: SplineBasis): [number, number] {
  return [basis.knots[basis.degree], basis.knots[basisSize(basis)]];
}

/** The knots of the domain, each once. */
export function breakpoints(basis: SplineBasis): number[] {
  return [...new Set(basis.knots.slice(basis.degree, basisSize(basis) + 1))];
}

/** Refuses knots that are unsorted, too few, not finite, or repeated more than `degree + 1` times. */
export function requireBasis(caller: string, basis: SplineBasis): void {
  const { degree, knots, ...rest } = { ...basis };
  requireCount(caller, { degree });
  requireNoOtherOptions(caller, rest);
  requireWithin(caller, 'degree', degree, 'Use more knots instead.');
  requireNumbers(caller, 'knots', knots);
  for (let i = 1; i < knots.length; i++) {
    if (knots[i] < knots[i - 1]) {
      throw new ThalwegError(
        `${caller}: knots must be in ascending order, got ${knots[i]} after ${knots[i - 1]}, at index ${i}. Sort them.`,
      );
    }
    if (knots[i] === knots[i - degree - 1]) {
      throw new ThalwegError(
        `${caller}: at degree ${degree} a knot can have multiplicity ${degree + 1} at most, but ${knots[i]} has more.`,
      );
    }
  }
  if (knots.length < 2 * degree + 2) {
    throw new ThalwegError(
      `${caller}: degree ${degree} needs at least ${2 * degree + 2} knots, got ${knots.length}. Write out the repeats at the ends.`,
    );
  }
  const [low, high] = basisDomain(basis);
  if (low === high) {
    throw new ThalwegError(
      `${caller}: the domain runs from knots[${degree}] to knots[${basisSize(basis)}], but both are ${low}. Move them apart.`,
    );
  }
}

/** The options of {@link uniformBasis}. */
export interface UniformBasisOptions {
  /** Default 3. */
  degree?: number;
  /** Default 1. */
  intervals?: number;
  /** Default `[0, 1]`. */
  range?: readonly [number, number];
}

/** A basis on equal intervals. Its end knots are repeated, so a curve starts and ends at a coefficient. */
export function uniformBasis(options: UniformBasisOptions = {}): SplineBasis {
  const { degree = 3, intervals = 1, range = [0, 1], ...rest } = options;
  requireNoOtherOptions('uniformBasis', rest);
  requireCount('uniformBasis', { degree });
  requirePositiveCount('uniformBasis', { intervals });
  requireWithin('uniformBasis', 'coefficients', intervals + degree, 'Use fewer intervals.');
  requireNumbers('uniformBasis', 'range', range, 2);
  const [low, high] = range;
  if (low >= high) throw new ThalwegError(`uniformBasis: range must rise, got [${low}, ${high}].`);
  const knots = Array.from({ length: intervals + 2 * degree + 1 }, (_, i) =>
    i - degree >= intervals ? high : low + ((high - low) * Math.max(i - degree, 0)) / intervals,
  );
  requireBasis('uniformBasis', { degree, knots });
  return { degree, knots };
}

/** The s with tₛ ≤ x < tₛ₊₁. At the domain's upper end, and outside the domain, it is the nearest interval's. */
export function findSpan(basis: SplineBasis, x: number): number {
  const { knots } = basis;
  let [low, high] = [basis.degree, basisSize(basis)];
  const [inside, end] = [Math.max(x, knots[low]), knots[high]];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= inside && knots[middle] < end) low = middle;
    else high = middle;
  }
  return low;
}

/** The functions of a basis that can be other than 0 at a point. */
export interface LiveBasis {
  /** The index of the first. */
  readonly first: number;
  /** One for each of the `degree + 1`. */
  readonly values: Float64Array;
}

/**
 * The live functions at `x`, or their derivatives of some order, for a basis that has passed {@link requireBasis}.
 * In the recurrence of Cox and de Boor, each function of degree j − 1 on [a, b] gives the share (x − a) / (b − a) to
 * the function of degree j that starts at a, and the rest to the one before. For a derivative the shares are
 * ±j / (b − a).
 */
export function basisValues(basis: SplineBasis, x: number, derivative = 0): LiveBasis {
  requireFinite('basisValues', { x });
  requireCount('basisValues', { derivative });
  return liveBasis(basis, x, derivative);
}

/** {@link basisValues} without the checks. */
export function liveBasis(basis: SplineBasis, x: number, derivative: number): LiveBasis {
  const { degree, knots } = basis;
  const span = findSpan(basis, x);
  const values = new Float64Array(degree + 1);
  values[0] = derivative > degree ? 0 : 1;
  for (let j = 1; j <= degree; j++) {
    const differentiate = j > degree - derivative;
    let carried = 0;
    for (let r = 0; r < j; r++) {
      const a = knots[span + 1 - j + r];
      const b = knots[span + 1 + r];
      const scaled = values[r] / (b - a);
      values[r] = carried + scaled * (differentiate ? -j : b - x);
      carried = scaled * (differentiate ? j : x - a);
    }
    values[j] = carried;
  }
  return { first: span - degree, values };
}

/** The mean of each function's inner knots: the coefficients of x ↦ x. At degree 0, the middle of each interval. */
export function grevilleAbscissae(basis: SplineBasis): number[] {
  const { degree, knots } = basis;
  return Array.from({ length: basisSize(basis) }, (_, i) => {
    if (degree === 0) return (knots[i] + knots[i + 1]) / 2;
    // Summing differences keeps the mean of a repeated knot exact.
    const inner = knots.slice(i + 1, i + 1 + degree);
    return inner[0] + inner.reduce((sum, knot) => sum + (knot - inner[0]), 0) / degree;
  });
}
