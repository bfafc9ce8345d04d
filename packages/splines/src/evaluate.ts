import { type LiveBasis, liveBasis, type SplineBasis } from './basis.js';
import { requireRows } from './checks.js';
import { derivativeOrders, type EvaluateOptions, quotientRule } from './derivatives.js';
import { checkedSpline, liveOffsets, type Points, type Spline, strides } from './spline.js';

/** Gives the function that finds the live products of basis functions at a point, in the order of `liveOffsets`. */
export function liveProducts(
  bases: readonly SplineBasis[],
): (point: readonly number[], orders?: readonly number[]) => LiveBasis {
  const steps = strides(bases);
  return (point, orders) => {
    let { first, values } = liveBasis(bases[0], point[0], orders?.[0] ?? 0);
    for (let direction = 1; direction < bases.length; direction++) {
      const live = liveBasis(bases[direction], point[direction], orders?.[direction] ?? 0);
      const products = new Float64Array(values.length * live.values.length);
      let at = 0;
      for (const factor of live.values) for (const value of values) products[at++] = factor * value;
      first += live.first * steps[direction];
      values = products;
    }
    return { first, values };
  };
}

/**
 * The spline, or a derivative, at each row of `points`, in float64. At a knot it is the limit from above, except at
 * the domain's upper end. Outside the domain the nearest piece carries on.
 */
export function evaluateSpline(spline: Spline, points: Points, options: EvaluateOptions = {}): number[][] {
  const { bases, coefficients, weights } = checkedSpline('evaluateSpline', spline);
  const orders = derivativeOrders('evaluateSpline', bases.length, options);
  requireRows('evaluateSpline', 'points', points, bases.length);
  const offsets = liveOffsets(bases);
  const products = liveProducts(bases);
  const sums = (point: readonly number[], k: readonly number[]): [number[], number[]] => {
    const { first, values } = products(point, k);
    const numerator = Array<number>(coefficients[0].length).fill(0);
    let denominator = 0;
    for (let i = 0; i < values.length; i++) {
      const row = coefficients[first + offsets[i]];
      const share = weights ? values[i] * weights[first + offsets[i]] : values[i];
      for (let c = 0; c < row.length; c++) numerator[c] += share * row[c];
      denominator += share;
    }
    return [numerator, [denominator]];
  };
  if (!weights) return points.map((point) => sums(point, orders)[0]);

  const differentiate = quotientRule(orders);
  return points.map((point) =>
    differentiate<number[]>({
      parts: (k) => sums(point, k),
      subtractProduct: (x, factor, [w], s) => x.map((value, c) => value - factor * w * s[c]),
      divide: (x, [w]) => x.map((value) => value / w),
    }),
  );
}
