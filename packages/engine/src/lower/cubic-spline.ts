import { map } from '../graph/elementwise.js';
import type { Lowerings } from './lowering.js';

/** Takes a float32 `x` and {@link CubicSplineAttrs}. It has no gradient rule. */
export const CUBIC_SPLINE_KERNEL = 'ThalwegCubicSpline';

/** For the cubic B-spline whose knots are 1 apart. */
export interface CubicSplineAttrs {
  readonly peak: number;
  /** Whether to give its slope in place of its value. */
  readonly isSlope: boolean;
}

export const CUBIC_SPLINE: Lowerings = {
  [CUBIC_SPLINE_KERNEL]: (graph, { x }, { peak, isSlope }: CubicSplineAttrs) =>
    x.dtype === 'float32' ? map(graph, isSlope ? 'cubicSplineSlope' : 'cubicSpline', [x, peak]) : undefined,
};
