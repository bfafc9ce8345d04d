import { strongWolfe } from './line-search.js';
import { addScaled, dot } from './vectors.js';

export interface Point {
  readonly x: Float64Array;
  readonly value: number;
  readonly gradient: Float64Array;
}

/** A step s, the change y of the gradient over it, and sᵀy. */
interface Secant {
  readonly s: Float64Array;
  readonly y: Float64Array;
  readonly curvature: number;
}

/** −H g by the two-loop recursion, where H is the inverse Hessian that the secants make of (sᵀy / yᵀy) I. */
function directionFrom(history: readonly Secant[], gradient: Float64Array): Float64Array {
  const q = gradient.map((g) => -g);
  const newest = history.at(-1);
  if (!newest) return q;
  const weights: number[] = [];
  for (const { s, y, curvature } of history.toReversed()) {
    weights.unshift(dot(s, q) / curvature);
    addScaled(q, -weights[0], y, q);
  }
  const scale = newest.curvature / dot(newest.y, newest.y);
  const r = q.map((value) => value * scale);
  for (const [i, { s, y, curvature }] of history.entries())
    addScaled(r, weights[i] - dot(y, r) / curvature, s, r);
  return r;
}

/** The iterates of L-BFGS, each lower than the last. They end when even the gradient leads to no lower point. */
export function* descent(
  evaluate: (x: Float64Array) => Point,
  start: Point,
  historySize: number,
): Generator<Point, undefined> {
  const search = (from: Point, history: readonly Secant[]): Point => {
    const direction = directionFrom(history, from.gradient);
    const along = (t: number, point: Point) => ({
      t,
      value: point.value,
      slope: dot(point.gradient, direction),
      point,
    });
    const origin = along(0, from);
    if (!(origin.slope < 0)) return from;
    // Without secants the direction has no scale, so the first guess moves by 1 at most.
    const guess =
      history.length > 0 ? 1 : Math.min(1, 1 / direction.reduce((sum, d) => sum + Math.abs(d), 0));
    return strongWolfe((t) => along(t, evaluate(addScaled(from.x, t, direction))), origin, guess).point;
  };

  let history: Secant[] = [];
  let point = start;
  while (true) {
    const next = search(point, history);
    if (next === point) {
      if (history.length === 0) return;
      history = [];
      continue;
    }
    const [s, y] = [addScaled(next.x, -1, point.x), addScaled(next.gradient, -1, point.gradient)];
    const curvature = dot(s, y);
    // Only positive curvature keeps H positive definite.
    if (curvature > Number.EPSILON * Math.sqrt(dot(s, s) * dot(y, y))) {
      history = [...history, { s, y, curvature }].slice(-historySize);
    }
    point = next;
    yield point;
  }
}
