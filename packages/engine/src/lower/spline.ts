// kernels/vm/spline.h defines these kernels.
import { reshape } from '../graph/arrays.js';
import { reduce } from '../graph/contractions.js';
import { fused } from '../graph/fused.js';
import type { Graph } from '../graph/graph.js';
import { broadcast, sameShape, sizeOf, slice } from '../graph/layout.js';
import { type Value, valueOfNode } from '../graph/node.js';
import type { Inputs, Lowering, Lowerings } from './lowering.js';

/**
 * The gradients of Σ factorₙᵢ Bᵢⱼ(xₙᵢ) coefficientsᵢⱼₒ scaleᵢₒ cotangentₚₙₒ. Each takes {@link SplineAttrs}, `x`, `knots`,
 * and those of the other arrays that it is not the gradient by. `factor` and `scale` may be left out. Where there is a
 * scale, the last two take both it and the coefficients, so that in a plan they are one instruction.
 */
export const SPLINE_KERNELS = {
  /** By the cotangent: the splines' values, `[parts, rows, outputs]`. */
  forward: 'ThalwegSplineForward',
  /** By the factor: `[rows, inputs]`. */
  byInput: 'ThalwegSplineByInput',
  /** By the coefficients: `[inputs, functions, outputs]`. */
  byCoefficient: 'ThalwegSplineByCoefficient',
  /** By the scale: `[inputs, outputs]`. */
  byScale: 'ThalwegSplineByScale',
} as const;

/** As `kMaxSplineDegree` in kernels/vm/spline.h. */
export const MAX_SPLINE_DEGREE = 15;

export interface SplineAttrs {
  readonly degree: number;
  /** How many times B is differentiated. */
  readonly order: number;
  /** Whether each input has a part p of its own. Otherwise there is one part. */
  readonly separate: boolean;
}

/** The kernels take this many rows at a time. */
const BLOCK_ROWS = 256;
const LEAST_SPAN = 96;
const MOST_PARTS = 8;

/**
 * Threads that share few rows would each read every coefficient. So the inputs are summed in parts, which depend on
 * the shape alone, and then the parts are added.
 */
function spanOf(rows: number, inputs: number): number {
  const most = Math.min(inputs / LEAST_SPAN, MOST_PARTS / Math.ceil(rows / BLOCK_ROWS));
  return Math.ceil(inputs / 2 ** Math.floor(Math.log2(Math.max(most, 1))));
}

function gradientBy(
  missing: 'cotangent' | 'factor' | 'coefficients' | 'scale',
  kernel: string,
): Lowering<SplineAttrs> {
  return (graph: Graph, given: Inputs, { degree, order, separate }: SplineAttrs): Value | undefined => {
    const { x, knots, coefficients, scale, cotangent, factor } = given;
    const [rows, inputs] = x.shape;
    const [knotCount, outputs] = [knots.shape[1], (coefficients ?? cotangent).shape[2]];
    const shapes: Record<string, number[]> = {
      x: [rows, inputs],
      knots: [inputs, knotCount],
      coefficients: [inputs, knotCount - degree - 1, outputs],
      scale: [inputs, outputs],
      cotangent: [separate ? inputs : 1, rows, outputs],
      factor: [rows, inputs],
    };
    const fits = ([name, { dtype, shape }]: [string, Value]): boolean =>
      dtype === 'float32' && sameShape(shape, shapes[name] ?? []);
    if (!Object.entries(given).every(fits) || degree > MAX_SPLINE_DEGREE) return undefined;
    if (order > degree) return broadcast(graph.scalar(0), shapes[missing]);

    const isSum = missing === 'cotangent' && !separate;
    const span = isSum ? spanOf(rows, inputs) : separate ? 1 : inputs;
    const call = {
      kernel,
      settings: [rows, inputs, outputs, knotCount, degree, order, span, Number(!!scale), Number(!!factor)],
      args: [x, knots, coefficients, scale, cotangent, factor],
    };
    const giving = (shape: number[]): Value => fused(graph, { ...call, shape });
    if (isSum) return reduce(graph, 'sum', giving([Math.ceil(inputs / span), rows, outputs]), [0]);
    if (!scale || kernel !== 'splineByCoefficient') return giving(shapes[missing]);

    const count = sizeOf(shapes.coefficients);
    const both = giving([count + inputs * outputs]);
    if (missing === 'coefficients') return reshape(graph, slice(both, 0, 0, count), shapes.coefficients);
    // A copy of the small part leaves the array free to be overwritten by the last reader of the large one.
    const part = slice(both, 0, count, inputs * outputs);
    return valueOfNode(
      graph.primitive({ kind: 'concat', rows: 1 }, inputs * outputs, [part]),
      shapes.scale,
      'float32',
    );
  };
}

export const SPLINES: Lowerings = {
  [SPLINE_KERNELS.forward]: gradientBy('cotangent', 'splineForward'),
  [SPLINE_KERNELS.byInput]: gradientBy('factor', 'splineByInput'),
  [SPLINE_KERNELS.byCoefficient]: gradientBy('coefficients', 'splineByCoefficient'),
  [SPLINE_KERNELS.byScale]: gradientBy('scale', 'splineByCoefficient'),
};
