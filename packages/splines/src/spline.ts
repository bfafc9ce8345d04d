import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { basisSize, grevilleAbscissae, requireBasis, type SplineBasis } from './basis.js';
import { requireNumbers, requireRows, show } from './checks.js';
import { requireWithin } from './limits.js';

/** Points, one to a row. */
export type Points = readonly (readonly number[])[];

/** S(u) = Σ wᵢ cᵢ Bᵢ(u) / Σ wᵢ Bᵢ(u), where Bᵢ is a product of one function from each basis. It is plain data. */
export interface Spline {
  /** One for each direction of u: one for a curve, two for a surface. */
  readonly bases: readonly SplineBasis[];
  /** The control points cᵢ, with the first direction changing fastest. They are not multiplied by the weights. */
  readonly coefficients: Points;
  /** A positive number for each control point, which makes it a NURBS. */
  readonly weights?: readonly number[];
}

/** How many control points a spline on these bases has. */
export function coefficientCount(bases: readonly SplineBasis[]): number {
  return bases.reduce((count, basis) => count * basisSize(basis), 1);
}

/** How far apart two control points are stored if they are neighbours in each direction. */
export function strides(bases: readonly SplineBasis[]): number[] {
  return bases.map((_, direction) => coefficientCount(bases.slice(0, direction)));
}

/** Where each live control point is stored, counted from the first. */
export function liveOffsets(bases: readonly SplineBasis[]): number[] {
  const steps = strides(bases);
  return bases.reduce(
    (offsets, { degree }, direction) =>
      Array.from({ length: degree + 1 }, (_, r) => offsets.map((at) => at + r * steps[direction])).flat(),
    [0],
  );
}

export function requireBases(caller: string, bases: readonly SplineBasis[]): void {
  if (!Array.isArray(bases) || bases.length === 0) {
    throw new ThalwegError(
      `${caller}: bases must be an array with a { degree, knots } for each direction, got ${show(bases)}.`,
    );
  }
  requireWithin(caller, 'directions', bases.length, 'Use fewer bases.');
  for (const [direction, basis] of bases.entries()) {
    requireBasis(bases.length > 1 ? `${caller}, direction ${direction}` : caller, basis);
  }
  requireWithin(caller, 'coefficients', coefficientCount(bases), 'Use fewer knots.');
}

export function requireWeights(caller: string, weights: readonly number[], count: number): void {
  requireNumbers(caller, 'weights', weights, count);
  const bad = weights.findIndex((weight) => weight <= 0);
  if (bad >= 0) throw new ThalwegError(`${caller}: weights[${bad}] must be positive, got ${weights[bad]}.`);
}

/** The splines that this package made. They are frozen, so they need no second check. */
const checked = new WeakSet<Spline>();

/** `spline` if it is known to be sound, or else a frozen copy that has been checked. */
export function checkedSpline(caller: string, spline: Spline): Spline {
  if (checked.has(spline)) return spline;
  if (typeof spline !== 'object' || spline === null || Array.isArray(spline)) {
    throw new ThalwegError(`${caller}: expected a spline, { bases, coefficients }, got ${show(spline)}.`);
  }
  const { bases, coefficients, weights, ...rest } = spline;
  requireBases(caller, bases);
  requireNoOtherOptions(caller, rest);
  requireRows(caller, 'coefficients', coefficients);
  const count = coefficientCount(bases);
  if (coefficients.length !== count) {
    throw new ThalwegError(
      `${caller}: the knots call for ${bases.map(basisSize).join(' × ')} control points, got ${coefficients.length}. ` +
        'Each direction has as many as its knots, less its degree, less 1.',
    );
  }
  if (weights !== undefined) requireWeights(caller, weights, count);
  const { freeze } = Object;
  const copy = freeze({
    bases: freeze(bases.map(({ degree, knots }) => freeze({ degree, knots: freeze([...knots]) }))),
    coefficients: freeze(coefficients.map((row) => freeze([...row]))),
    ...(weights && { weights: freeze([...weights]) }),
  });
  checked.add(copy);
  return copy;
}

/** The options of {@link createSpline}. */
export interface SplineOptions extends Omit<Spline, 'coefficients'> {
  /** Default the Greville points, which without weights make S(u) = u. */
  readonly coefficients?: Points;
}

/** Checks the parts of a B-spline or NURBS, and gives a frozen copy. */
export function createSpline(options: SplineOptions): Spline {
  const { coefficients, ...parts } = { ...options };
  requireBases('createSpline', parts.bases);
  return checkedSpline('createSpline', {
    ...parts,
    coefficients: coefficients ?? grevillePoints(parts.bases),
  });
}

/** The options of {@link grevillePoints}. */
export interface GrevilleOptions {
  /** Whether to leave out the first and last of each direction. Default false. */
  interior?: boolean;
}

/** The parameter that each control point belongs to, in their order. These are the usual collocation points. */
export function grevillePoints(bases: readonly SplineBasis[], options: GrevilleOptions = {}): number[][] {
  const { interior = false, ...rest } = options;
  requireNoOtherOptions('grevillePoints', rest);
  requireBoolean('grevillePoints', { interior });
  requireBases('grevillePoints', bases);
  return bases
    .map((basis) => grevilleAbscissae(basis).slice(...(interior ? [1, -1] : [])))
    .reduce<number[][]>((points, axis) => axis.flatMap((u) => points.map((point) => [...point, u])), [[]]);
}

/**
 * The spline with each control point replaced by `transform` of it and of its Greville point. The new points may have
 * another width. An affine map of the control points is the same map of the whole geometry.
 */
export function transformCoefficients(
  spline: Spline,
  transform: (coefficient: readonly number[], grevillePoint: readonly number[]) => readonly number[],
): Spline {
  const source = checkedSpline('transformCoefficients', spline);
  requireFunction('transformCoefficients', { transform });
  const coefficients = grevillePoints(source.bases).map((u, i) => transform(source.coefficients[i], u));
  return checkedSpline('transformCoefficients', { ...source, coefficients });
}

/** The rows (w c, w) of a NURBS, in which it is a B-spline. For a B-spline, its coefficients. */
export function homogeneous({ coefficients, weights }: Spline): Points {
  return weights
    ? coefficients.map((row, i) => [...row.map((c) => c * weights[i]), weights[i]])
    : coefficients;
}
