import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { foldIn, normal, scoped, split } from '@thalweg/tensor';
import { callCompiled, describeValue, requireKey } from '@thalweg/tensor/internal';
import { fixedStepsOf, type Interval, intervalOf, stopsOf, type TimeOptions, timeAt } from './interval.js';
import { equalSteps, int, type Move, march, type Position } from './march.js';
import { eulerMaruyama, SDE_MOVES, type SdeSolver } from './sde-solvers.js';
import {
  faultCheck,
  type Outcome,
  outcomeOf,
  type Solution,
  type StateTensors,
  solutionOf,
} from './solution.js';
import type { VectorField } from './solve-ode.js';
import { type FlatField, type Leaves, layoutOf } from './state.js';

/** dy = drift dt + diffusion dW, with a Wiener process of its own for each entry of y. */
export interface Sde<State = tf.Tensor> {
  readonly drift: VectorField<State>;
  /** The factor of dW, not its square. It is nested like the state, and each tensor broadcasts to the state's. */
  readonly diffusion: VectorField<State>;
}

/** The options of {@link solveSde}. */
export interface SolveSdeOptions<State = tf.Tensor> extends TimeOptions {
  /** A tensor, or arrays and records of them. */
  y0: State;
  /** With the shapes and the number of steps, it decides the path of W, which is the same for every solver. */
  key: Key;
  /** Default `eulerMaruyama`. */
  solver?: SdeSolver;
}

interface Inputs {
  readonly y0: Leaves;
  readonly key: Key;
  readonly interval: Interval;
  readonly steps: tf.Tensor;
  readonly stops?: tf.Tensor;
}

const CALLER = 'solveSde';

const checkFault = faultCheck(CALLER);

/** Between two steps there is no path to read, and an interpolated one would have too little variance. */
function onSteps(stops: readonly number[], steps: number): number[] {
  const stray = stops.findIndex((stop) => Math.abs(stop * steps - Math.round(stop * steps)) > 1e-3);
  if (stray < 0) return stops.map((stop) => Math.round(stop * steps) / steps);
  throw new ThalwegError(
    `${CALLER}: times must fall on the ends of steps, but times[${stray}] is ` +
      `${(stops[stray] * steps).toFixed(3)} steps from t0. Change the number of steps.`,
  );
}

/**
 * Solves a stochastic equation in equal steps from y(t0) = y0 to t1. If t1 < t0, dt is negative, and ΔW still has the
 * variance |dt|. It compiles, and is differentiated along its path, as `solveOde` is.
 */
export function solveSde<State = tf.Tensor>(
  equation: Sde<State>,
  options: SolveSdeOptions<State>,
): Solution<State> {
  const { drift, diffusion, ...otherTerms } = equation ?? {};
  const { y0, key, t0, t1, steps, stepSize, times, solver = eulerMaruyama, ...rest } = options ?? {};
  requireFunction(CALLER, { 'equation.drift': drift, 'equation.diffusion': diffusion });
  requireNoOtherOptions(CALLER, { ...otherTerms, ...rest });
  requireKey(CALLER, key);
  const moveBy = SDE_MOVES.get(solver);
  if (!moveBy) {
    const names = [...SDE_MOVES.keys()].map(({ name }) => name).join(', ');
    throw new ThalwegError(
      `${CALLER}: solver must be one of the exports ${names}, got ${describeValue(solver)}.`,
    );
  }
  const layout = layoutOf(CALLER, y0 as StateTensors<State>);
  const terms: Record<keyof Sde, FlatField> = {
    drift: (t, y) => layout.match('drift', drift(t as tf.Scalar, layout.rebuild(y))),
    diffusion: (t, y) =>
      layout.match('diffusion', diffusion(t as tf.Scalar, layout.rebuild(y)), { broadcasts: true }),
  };
  const probe = ({ interval, y0: y }: Inputs): unknown => [
    terms.drift(interval.t0, y),
    terms.diffusion(interval.t0, y),
  ];

  const integrate = ({ interval, ...given }: Inputs): Outcome => {
    const move = ({ y, progress, accepted, memory }: Position<Key>, to: tf.Tensor): Move => {
      const h = tf.div(interval.span, tf.cast(given.steps, 'float32'));
      const keys = split(foldIn(memory, accepted), y.length);
      const noise = y.map(({ shape }, i) => tf.mul(tf.sqrt(tf.abs(h)), normal(keys[i], shape)));
      return moveBy({ ...terms, t: timeAt(interval, progress), end: timeAt(interval, to), h, noise }, y);
    };
    const stepper = { ...equalSteps(given.steps, () => given.key, move), withinCost: 0 };
    const { position, trajectory } = march({ ...stepper, within: (_, after) => after.y }, given.y0, given);
    return outcomeOf(position, trajectory, checkFault(position, interval));
  };

  return scoped(() => {
    const interval = intervalOf(CALLER, options);
    const count = fixedStepsOf(CALLER, options);
    if (count === undefined)
      throw new ThalwegError(`${CALLER}: its steps do not adapt. Give steps or stepSize.`);
    const stops = stopsOf(CALLER, options);
    const inputs = {
      y0: layout.leaves,
      key,
      interval,
      steps: int(count),
      stops: stops && tf.tensor1d(onSteps(stops, count)),
    };
    const outcome = callCompiled({ name: solver.name, probe }, integrate, inputs);
    return solutionOf<State>(CALLER, layout, outcome);
  });
}
