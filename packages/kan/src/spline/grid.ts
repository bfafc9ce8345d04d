// Moves a layer's curves to new knots, input by input.
import * as tf from '@tensorflow/tfjs-core';
import { basisDomain, type SplineBasis } from '@thalweg/splines';
import type { SplineDescription } from './description.js';
import { coveringPoints, refit, type Samples } from './fit.js';
import { adaptedKnots, dividedKnots } from './knots.js';

/** `[inputs, G + 2k + 1]` and `[inputs, G + k, outputs]`. */
export type Curves = Readonly<Record<'grid' | 'coefficients', tf.Tensor>>;

/** The new basis of one input and where to fit on it, or undefined to leave the input as it is. */
type Move = (from: SplineBasis, input: number) => { to: SplineBasis; samples: Samples[] } | undefined;

/** The weight of a point between the data, against 1 for a row. It decides only what the data leave open. */
const BETWEEN_DATA = 1e-5;
/** The same for the outer cells. A function that barely reaches the data could otherwise grow without bound. */
const BEYOND_DATA = 1e-11;

function moved(
  curves: Curves,
  { inputs, outputs, degree, intervals }: SplineDescription,
  move: Move,
): Curves {
  const grids = curves.grid.arraySync() as number[][];
  const before = curves.coefficients.dataSync<'float32'>();
  const [oldBlock, block] = [before.length / inputs, (intervals + degree) * outputs];
  const coefficients = new Float32Array(inputs * block);
  const grid = grids.map((knots, i) => {
    const [from, own] = [{ degree, knots }, before.subarray(i * oldBlock, (i + 1) * oldBlock)];
    const change = move(from, i);
    coefficients.set(change ? refit(own, from, change.to, change.samples) : own, i * block);
    return [...(change?.to ?? from).knots];
  });
  return {
    grid: tf.tensor2d(grid),
    coefficients: tf.tensor3d(coefficients, [inputs, intervals + degree, outputs]),
  };
}

/** The curves on knots that follow the finite values of each column of `x`. */
export function adaptedCurves(curves: Curves, description: SplineDescription, x: tf.Tensor): Curves {
  const [rows, inputs] = x.shape;
  const values = x.dataSync();
  return moved(curves, description, (from, input) => {
    const column = new Float32Array(rows).map((_, row) => values[row * inputs + input]);
    const points = column.filter(Number.isFinite).sort();
    if (points.length === 0) return undefined;
    const to = { degree: from.degree, knots: adaptedKnots(points, description) };
    if (!Number.isFinite(Math.fround(to.knots[to.knots.length - 1] - to.knots[0]))) return undefined;
    const between = { points: coveringPoints(from, to, ...basisDomain(to)), weight: BETWEEN_DATA };
    const [low, high] = [to.knots[0], to.knots[to.knots.length - 1]];
    const beyond = { points: coveringPoints(to, to, low, high), weight: BEYOND_DATA };
    return { to, samples: [{ points, weight: 1 }, between, beyond] };
  });
}

/** The curves on as many cells as `description` has. They are compared everywhere, so no data is needed. */
export function dividedCurves(curves: Curves, description: SplineDescription): Curves {
  return moved(curves, description, (from) => {
    const to = { degree: from.degree, knots: dividedKnots(from.knots, from.degree, description.intervals) };
    const points = coveringPoints(from, to, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);
    return { to, samples: [{ points, weight: 1 }] };
  });
}
