import { ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { basisDomain, basisSize, breakpoints, findSpan, requireBasis, type SplineBasis } from './basis.js';
import { requireNumbers, show } from './checks.js';
import { requireWithin } from './limits.js';
import { checkedSpline, coefficientCount, homogeneous, type Points, type Spline, strides } from './spline.js';

const ascending = (a: number, b: number): number => a - b;

/**
 * Boehm's algorithm for one line of control points: a new knot x replaces `degree − 1` of them by `degree` points on
 * the edges between them. The knots go in from the left, so that only the end of the result ever changes.
 */
function refineLine(
  line: Points,
  basis: SplineBasis,
  added: readonly number[],
  merged: readonly number[],
): Points {
  const { degree, knots } = basis;
  const result: (readonly number[])[] = [];
  let taken = 0;
  for (const [done, x] of added.entries()) {
    const span = findSpan(basis, x) + done;
    while (result.length <= span) result.push(line[taken++]);
    result.push(result[span]);
    for (let i = span; i > span - degree; i--) {
      const share = (x - merged[i]) / (knots[i + degree - done] - merged[i]);
      result[i] = result[i].map((value, c) => share * value + (1 - share) * result[i - 1][c]);
    }
  }
  return result.concat(line.slice(taken));
}

/** The same spline with the knots `added[direction]`, which ascend and lie inside the domain. */
function withKnots(caller: string, spline: Spline, added: Points): Spline {
  const bases = spline.bases.map(({ degree, knots }, direction) => ({
    degree,
    knots: [...knots, ...added[direction]].sort(ascending),
  }));
  requireWithin(caller, 'coefficients', coefficientCount(bases), 'Add fewer knots.');
  for (const basis of bases) requireBasis(caller, basis);

  let rows = homogeneous(spline);
  for (const [direction, stride] of strides(bases).entries()) {
    const basis = spline.bases[direction];
    const [size, newSize] = [basisSize(basis), basisSize(bases[direction])];
    const refined = Array<readonly number[]>((rows.length / size) * newSize);
    for (let index = 0; index < rows.length / size; index++) {
      const at = (i: number, length: number): number =>
        (index % stride) + stride * (i + length * Math.floor(index / stride));
      const line = Array.from({ length: size }, (_, i) => rows[at(i, size)]);
      for (const [i, row] of refineLine(line, basis, added[direction], bases[direction].knots).entries()) {
        refined[at(i, newSize)] = row;
      }
    }
    rows = refined;
  }
  if (!spline.weights) return checkedSpline(caller, { bases, coefficients: rows });
  const weights = rows.map((row) => row[row.length - 1]);
  const coefficients = rows.map((row, i) => row.slice(0, -1).map((value) => value / weights[i]));
  return checkedSpline(caller, { bases, coefficients, weights });
}

/** The same geometry on more knots. `knots` has a list for each direction, in any order, which may be empty. */
export function insertKnots(spline: Spline, knots: readonly (readonly number[])[]): Spline {
  const source = checkedSpline('insertKnots', spline);
  if (!Array.isArray(knots) || knots.length !== source.bases.length) {
    throw new ThalwegError(
      `insertKnots: expected a list of knots for each of the ${source.bases.length} directions, got ${show(knots)}.`,
    );
  }
  const added = source.bases.map((basis, direction) => {
    requireNumbers('insertKnots', `knots[${direction}]`, knots[direction]);
    const [low, high] = basisDomain(basis);
    const sorted = [...knots[direction]].sort(ascending);
    const outside = sorted.find((x) => x <= low || x >= high);
    if (outside === undefined) return sorted;
    throw new ThalwegError(
      `insertKnots: a new knot of direction ${direction} must lie strictly between ${low} and ${high}, got ${outside}.`,
    );
  });
  return withKnots('insertKnots', source, added);
}

/** The options of {@link reduceContinuity} and {@link refineUniformly}. */
export interface RefineOptions {
  /** How often to do it. Default 1. */
  times?: number;
  /** The one direction to change, counted from 0. Default all of them. */
  direction?: number;
}

/** Checks the options, and says how often each direction is to be changed. */
function timesByDirection(caller: string, { bases }: Spline, options: RefineOptions): number[] {
  const { times = 1, direction, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireCount(caller, { times });
  if (direction !== undefined) requireOneOf([...bases.keys()])(caller, { direction });
  return bases.map((_, index) => ((direction ?? index) === index ? times : 0));
}

/** The same geometry, with each interval halved. */
export function refineUniformly(spline: Spline, options: RefineOptions = {}): Spline {
  const source = checkedSpline('refineUniformly', spline);
  const pieces = timesByDirection('refineUniformly', source, options).map((times) => 2 ** times);
  const ends = source.bases.map(breakpoints);
  const count = source.bases.reduce(
    (product, basis, i) => product * (basisSize(basis) + (ends[i].length - 1) * (pieces[i] - 1)),
    1,
  );
  requireWithin('refineUniformly', 'coefficients', count, 'Refine fewer times.');
  const added = ends.map((points, i) =>
    points.slice(1).flatMap((high, at) => {
      const low = points[at];
      return Array.from({ length: pieces[i] - 1 }, (_, k) => low + ((high - low) * (k + 1)) / pieces[i]);
    }),
  );
  return withKnots('refineUniformly', source, added);
}

/** The same geometry, in a basis with one continuous derivative fewer at each inner knot: that knot is repeated. */
export function reduceContinuity(spline: Spline, options: RefineOptions = {}): Spline {
  const source = checkedSpline('reduceContinuity', spline);
  const added = timesByDirection('reduceContinuity', source, options).map((times, direction) => {
    const basis = source.bases[direction];
    const inner = breakpoints(basis).slice(1, -1);
    const full = inner.find(
      (x) => times > basis.degree || basis.knots[findSpan(basis, x) + times - basis.degree - 1] === x,
    );
    if (full === undefined || times === 0) return inner.flatMap((x) => Array<number>(times).fill(x));
    throw new ThalwegError(
      `reduceContinuity: at degree ${basis.degree} a knot can have multiplicity ${basis.degree + 1} at most, where ` +
        `the basis jumps. ${times} more of the knot ${full}, in direction ${direction}, would pass that.`,
    );
  });
  return withKnots('reduceContinuity', source, added);
}
