import type * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import {
  type ButcherTableau,
  dopri5,
  type SolveOdeOptions,
  solveOde,
  type VectorField,
} from '@thalweg/integrators';
import { describeValue } from '@thalweg/tensor/internal';
import { type FlowSampler, finish, repeat, requireSteps, sharesOf } from './dynamics.js';
import { evenSpan, type TimeSpan } from './span.js';

/** The options of {@link odeSampler}. */
export interface OdeSamplerOptions {
  /** Any tableau of `@thalweg/integrators`. Default `dopri5`. */
  solver?: ButcherTableau;
  /** By default the steps adapt, or are 50 if the solver cannot. */
  steps?: number;
  /**
   * Where fixed steps fall: the share of the span that a share of them covers, rising from 0 to 1. Sharp data wants
   * short steps near 1. By default they are equal, except towards a singular end.
   */
  spacing?: (share: tf.Tensor) => tf.Tensor;
  /** The relative and absolute error of an adaptive step. Default 0.0001. */
  tolerance?: number;
}

/** Solves an equation over a span, towards the data or back from it. */
export type SpanSolver = <State extends tf.Tensor | readonly tf.Tensor[]>(
  field: (t: tf.Tensor, y: State) => State,
  y0: State,
  course: { span: TimeSpan; isBackwards: boolean; norm?: (error: State) => tf.Tensor },
) => State;

export function spanSolver(caller: string, options: OdeSamplerOptions = {}): SpanSolver {
  const {
    solver = dopri5,
    steps = solver?.errorWeights ? undefined : 50,
    tolerance = 1e-4,
    spacing,
    ...rest
  } = options;
  requireNoOtherOptions(caller, rest);
  requirePositive(caller, { tolerance });
  if (!Array.isArray(solver?.b)) {
    throw new ThalwegError(
      `${caller}: solver must be a tableau of @thalweg/integrators, such as dopri5 or euler, got ${describeValue(solver)}.`,
    );
  }
  if (steps !== undefined) requireSteps(caller, steps);
  if (steps !== undefined && options.tolerance !== undefined) {
    throw new ThalwegError(
      `${caller}: tolerance controls adaptive steps. Leave it out, or use a solver such as dopri5 without steps.`,
    );
  }
  if (spacing !== undefined) requireFunction(caller, { spacing });
  if (spacing && steps === undefined)
    throw new ThalwegError(`${caller}: spacing places fixed steps. Give steps too.`);

  return (field, y0, { span, isBackwards, norm }) => {
    type State = typeof y0;
    const solve = (y: State, ends: (number | tf.Tensor)[], pace: object): State => {
      const [t0, t1] = isBackwards ? ends.toReversed() : ends;
      const settings = { y0: y, t0, t1, solver, ...pace } as SolveOdeOptions<State>;
      return solveOde(field as unknown as VectorField<State>, settings).y as unknown as State;
    };
    if (steps === undefined)
      return solve(y0, [span.start, span.end], { rtol: tolerance, atol: tolerance, norm });
    const even = evenSpan(span.start, span.end);
    const timeAt = spacing ? (share: tf.Tensor) => even.timeAt(spacing(share)) : span.timeAt;
    return repeat(steps, y0, (y, index) => {
      const shares = sharesOf(index, steps, isBackwards);
      return solve(y, shares.map(timeAt), { steps: 1 });
    });
  };
}

/** Follows dx/dt = v(t, x). The draws depend on the key only through their starting points. */
export function odeSampler(options?: OdeSamplerOptions): FlowSampler {
  const solve = spanSolver('odeSampler', options);
  return {
    run(_, dynamics, initial) {
      const velocity = (t: tf.Tensor, x: tf.Tensor): tf.Tensor => dynamics.estimate(t, x).as('velocity');
      return finish(dynamics, solve(velocity, initial, { span: dynamics.span, isBackwards: false }));
    },
  };
}
