import { ThalwegError } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { BandedNormalEquations } from './band.js';
import { basisDomain, basisSize, grevilleAbscissae, type SplineBasis } from './basis.js';
import { requireRows } from './checks.js';
import { liveProducts } from './evaluate.js';
import { requireWithin } from './limits.js';
import {
  checkedSpline,
  coefficientCount,
  grevillePoints,
  liveOffsets,
  type Points,
  requireBases,
  requireWeights,
  type Spline,
  strides,
} from './spline.js';

/** The options of {@link fitSpline}. */
export interface FitSplineOptions extends Omit<Spline, 'coefficients'> {
  /** The weight λ of the squared second differences of the coefficients. It bridges gaps in the data. Default 0. */
  smoothing?: number;
}

function requireData(bases: readonly SplineBasis[], points: Points, values: Points): void {
  requireRows('fitSpline', 'points', points, bases.length);
  requireRows('fitSpline', 'values', values);
  if (points.length === 0 || points.length !== values.length) {
    throw new ThalwegError(
      `fitSpline: expected some points and a row of values for each, got ${points.length} points and ${values.length} rows.`,
    );
  }
  for (const [direction, [low, high]] of bases.map(basisDomain).entries()) {
    const outside = points.findIndex((point) => point[direction] < low || point[direction] > high);
    if (outside < 0) continue;
    throw new ThalwegError(
      `fitSpline: points[${outside}][${direction}] must lie in the domain, from ${low} to ${high}, got ` +
        `${points[outside][direction]}. Widen the range of the basis.`,
    );
  }
}

/** Twice the distance of each coefficient from the chord of its neighbours, over the Greville points. A line has none. */
function addSmoothing(
  equations: BandedNormalEquations,
  bases: readonly SplineBasis[],
  smoothing: number,
): void {
  const [count, scale] = [coefficientCount(bases), 2 * Math.sqrt(smoothing)];
  for (const [direction, stride] of strides(bases).entries()) {
    const u = grevilleAbscissae(bases[direction]);
    for (let first = 0; first < count; first++) {
      const i = Math.floor(first / stride) % u.length;
      if (i + 2 >= u.length) continue;
      const share = (u[i + 1] - u[i]) / (u[i + 2] - u[i]);
      equations.add(first, [0, stride, 2 * stride], [scale * (1 - share), -scale, scale * share], []);
    }
  }
}

/**
 * The spline on given bases and weights that minimises Σ ‖S(pointsᵢ) − valuesᵢ‖² + λ Σ ‖Δ²c‖², in float64.
 * The points may be scattered. With one at each Greville point, it interpolates.
 */
export function fitSpline(points: Points, values: Points, options: FitSplineOptions): Spline {
  const { bases, weights, smoothing = 0, ...rest } = { ...options };
  requireNoOtherOptions('fitSpline', rest);
  requireBases('fitSpline', bases);
  requireNonNegative('fitSpline', { smoothing });
  const count = coefficientCount(bases);
  if (weights !== undefined) requireWeights('fitSpline', weights, count);
  requireData(bases, points, values);

  const offsets = liveOffsets(bases);
  const smoothed = strides(bases).filter((_, direction) => smoothing > 0 && basisSize(bases[direction]) > 2);
  const reach = Math.max(offsets[offsets.length - 1], ...smoothed.map((stride) => 2 * stride));
  requireWithin(
    'fitSpline',
    'fitEntries',
    count * (reach + 1),
    'Use fewer knots, or put the largest basis last.',
  );
  const equations = new BandedNormalEquations(count, reach, values[0].length);
  const products = liveProducts(bases);
  for (const [i, point] of points.entries()) {
    let { first, values: row } = products(point);
    if (weights) {
      const weighted = row.map((value, a) => value * weights[first + offsets[a]]);
      const total = weighted.reduce((sum, value) => sum + value);
      row = weighted.map((value) => value / total);
    }
    equations.add(first, offsets, row, values[i]);
  }
  if (smoothing > 0) addSmoothing(equations, bases, smoothing);

  const coefficients = equations.solve();
  if (typeof coefficients !== 'number') return checkedSpline('fitSpline', { bases, coefficients, weights });
  const near = grevillePoints(bases)[coefficients].map((u) => Number(u.toPrecision(4)));
  throw new ThalwegError(
    `fitSpline: the points do not determine the control point near (${near.join(', ')}). Add points there, use ` +
      `fewer knots, or ${smoothing > 0 ? 'change' : 'set'} \`smoothing\`.`,
  );
}
