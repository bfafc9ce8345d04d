// Least squares for the splines of one input, in float64. Their coefficients are [size, outputs], row by row.
import { basisSize, basisValues, type LiveBasis, type SplineBasis } from '@thalweg/splines';
import { BandedMatrix } from './banded.js';

/** Points at which two curves are compared, and the weight of each. */
export interface Samples {
  readonly points: Iterable<number>;
  readonly weight: number;
}

/** The B-splines that are not 0 at a point, as a layer has them: there are fewer in the outer cells, and none beyond. */
function liveFunctions({ degree, knots }: SplineBasis): (x: number) => LiveBasis {
  const [low, high, size] = [knots[0], knots[knots.length - 1], basisSize({ degree, knots })];
  const clamped = { degree, knots: [...Array(degree).fill(low), ...knots, ...Array(degree).fill(high)] };
  return (x) => {
    if (!(x >= low && x < high)) return { first: 0, values: new Float64Array(0) };
    const { first, values } = basisValues(clamped, x);
    const start = first - degree;
    if (start >= 0 && first < size) return { first: start, values };
    return { first: Math.max(start, 0), values: values.slice(Math.max(-start, 0), size - start) };
  };
}

/** Enough points from `low` to `high` to pin down any spline of either basis: k + 1 between each two knots. */
export function coveringPoints(a: SplineBasis, b: SplineBasis, low: number, high: number): number[] {
  const breaks = [...new Set([...a.knots, ...b.knots])].filter((t) => t >= low && t <= high);
  breaks.sort((s, t) => s - t);
  const shares = Array.from({ length: a.degree + 1 }, (_, j) => (j + 0.5) / (a.degree + 1));
  return breaks.slice(1).flatMap((end, i) => shares.map((share) => breaks[i] + share * (end - breaks[i])));
}

/** The coefficients on `to` of the curves that are nearest, at the samples, to those with `coefficients` on `from`. */
export function refit(
  coefficients: Float32Array,
  from: SplineBasis,
  to: SplineBasis,
  samples: readonly Samples[],
): Float64Array {
  const [size, outputs] = [basisSize(to), coefficients.length / basisSize(from)];
  const [liveBefore, liveAfter] = [liveFunctions(from), liveFunctions(to)];
  const gram = new BandedMatrix(size, to.degree);
  // Σ w Bₐ B′ᵦ for the pairs of a new and an old function that meet, so that no point costs a pass over the outputs.
  const overlaps = Array.from({ length: size }, (): number[] => []);
  for (const { points, weight } of samples) {
    for (const x of points) {
      const [before, { first, values }] = [liveBefore(x), liveAfter(x)];
      for (let a = 0; a < values.length; a++) {
        const [share, overlap] = [weight * values[a], overlaps[first + a]];
        for (let b = 0; b <= a; b++) gram.add(first + a, first + b, share * values[b]);
        for (let b = 0; b < before.values.length; b++) {
          overlap[before.first + b] = (overlap[before.first + b] ?? 0) + share * before.values[b];
        }
      }
    }
  }
  const fitted = new Float64Array(size * outputs);
  for (const [a, overlap] of overlaps.entries()) {
    // Unlike forEach, this does not visit the holes, of which a fine grid has thousands in each row.
    for (const b of Object.keys(overlap).map(Number)) {
      for (let o = 0; o < outputs; o++) fitted[a * outputs + o] += overlap[b] * coefficients[b * outputs + o];
    }
  }
  gram.solve(fitted);
  return fitted;
}

/** A function from values at the inner knots, `[G + 1, outputs]`, to the least coefficients that give them. */
export function interpolator(basis: SplineBasis): (values: Float32Array) => Float64Array {
  const { degree, knots } = basis;
  const rows = knots.slice(degree, knots.length - degree).map(liveFunctions(basis));
  // c = Aᵀ (A Aᵀ)⁻¹ y.
  const gram = new BandedMatrix(rows.length, degree);
  for (const [a, { first, values }] of rows.entries()) {
    for (let b = Math.max(0, a - degree); b <= a; b++) {
      for (const [j, value] of values.entries()) {
        gram.add(a, b, value * (rows[b].values[first + j - rows[b].first] ?? 0));
      }
    }
  }
  return (given) => {
    const outputs = given.length / rows.length;
    const multipliers = Float64Array.from(given);
    gram.solve(multipliers);
    const fitted = new Float64Array(basisSize(basis) * outputs);
    for (const [a, { first, values }] of rows.entries()) {
      for (let j = 0; j < values.length; j++) {
        for (let o = 0; o < outputs; o++) {
          fitted[(first + j) * outputs + o] += values[j] * multipliers[a * outputs + o];
        }
      }
    }
    return fitted;
  };
}
