import * as tf from '@tensorflow/tfjs-core';
import { withoutGradient } from '@thalweg/tensor';
import { between, type Interval, timeAt } from './interval.js';
import { equalSteps, int, type Move, type Point, type Position, type Stepper } from './march.js';
import { type FlatField, type Leaves, moved, weightedSum } from './state.js';
import { type ButcherTableau, solutionStages } from './tableau.js';

/** An equation y′ = field(t, y), and the method to solve it by. */
export interface Problem {
  readonly field: FlatField;
  readonly interval: Interval;
  readonly tableau: ButcherTableau;
}

export interface Stages {
  readonly y: Leaves;
  readonly slopes: readonly Leaves[];
  /** The step in time, which is negative going backwards. */
  readonly h: tf.Tensor;
}

/** One step to the progress `to`, through the first `count` stages. The first slope may be known already. */
export function takeStep(
  { field, interval, tableau }: Problem,
  from: Point,
  to: tf.Tensor,
  { count = solutionStages(tableau), first }: { count?: number; first?: Leaves } = {},
): Stages {
  const h = tf.mul(tf.sub(to, from.progress), interval.span);
  const slopes = [first ?? field(timeAt(interval, from.progress), from.y)];
  const along = (weights: readonly number[]): Leaves =>
    weights.some((weight) => weight !== 0) ? moved(from.y, h, weightedSum(weights, slopes)) : from.y;
  for (let i = 1; i < count; i++) {
    slopes.push(field(timeAt(interval, between(from.progress, to, tableau.c[i])), along(tableau.a[i])));
  }
  return { y: along(tableau.b), slopes, h };
}

/** A state inside a step comes from a shorter step, so it has the method's own order, whatever the tableau. */
export function shorterSteps(problem: Problem): Pick<Stepper, 'within' | 'withinCost'> {
  return {
    within: (before, _, progress) => takeStep(problem, before, progress).y,
    withinCost: solutionStages(problem.tableau),
  };
}

/**
 * Equal steps. What rounding takes from one step is given to the next, as in Kahan's sum. Otherwise the error of many
 * small steps would grow with their number, until they no longer moved a float32 state at all.
 */
export function fixedStepper(problem: Problem, steps: tf.Tensor): Stepper<Leaves> {
  const cost = solutionStages(problem.tableau);
  const move = (from: Position<Leaves>, to: tf.Tensor): Move<Leaves> => {
    const { h, slopes } = takeStep(problem, from, to);
    const change = moved(from.memory, h, weightedSum(problem.tableau.b, slopes));
    const y = weightedSum([1, 1], [from.y, change]);
    const lost = withoutGradient(() => change.map((wanted, i) => tf.sub(wanted, tf.sub(y[i], from.y[i]))));
    return { y, memory: lost, evaluations: int(cost) };
  };
  return {
    ...equalSteps(steps, (y0) => y0.map((leaf) => tf.zeros(leaf.shape)), move),
    ...shorterSteps(problem),
  };
}
