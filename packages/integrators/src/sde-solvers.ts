import * as tf from '@tensorflow/tfjs-core';
import { solveFixedPoint } from './implicit.js';
import { FAULTS, faultIf, int, type Move } from './march.js';
import { type FlatField, type Leaves, moved, weightedSum } from './state.js';

/** A method for dy = f dt + g dW. It is one of those that this package exports. */
export interface SdeSolver {
  readonly name: string;
  /** Which integral it converges to. They differ only if g depends on y. */
  readonly calculus: 'ito' | 'stratonovich';
  /** Of the error along one path, if each entry of g depends on no other entry of y. For additive noise it is 1. */
  readonly strongOrder: number;
}

/** One step from time `t` to `end`, which are `h` apart, over which W changes by `noise`. */
export interface SdeStep {
  readonly drift: FlatField;
  readonly diffusion: FlatField;
  readonly t: tf.Tensor;
  readonly end: tf.Tensor;
  readonly h: tf.Tensor;
  readonly noise: Leaves;
}

/** y ← y + h f(t, y) + g(t, y) ΔW. */
export const eulerMaruyama: SdeSolver = { name: 'eulerMaruyama', calculus: 'ito', strongOrder: 0.5 };

/** Solves y′ = y + h f(t + h, y′) + g(t, y) ΔW, which is stable for a stiff, dissipative drift. */
export const backwardEulerMaruyama: SdeSolver = {
  name: 'backwardEulerMaruyama',
  calculus: 'ito',
  strongOrder: 0.5,
};

/** Averages f and g over both ends of an Euler–Maruyama step, which has the same ΔW. */
export const stochasticHeun: SdeSolver = { name: 'stochasticHeun', calculus: 'stratonovich', strongOrder: 1 };

function kicked(y: Leaves, scale: Leaves, noise: Leaves): Leaves {
  return y.map((leaf, i) => tf.add(leaf, tf.mul(scale[i], noise[i])));
}

function explicitMove({ drift, diffusion, t, h, noise }: SdeStep, y: Leaves): Move {
  return { y: kicked(moved(y, h, drift(t, y)), diffusion(t, y), noise), evaluations: int(1) };
}

function implicitMove({ drift, diffusion, t, end, h, noise }: SdeStep, y: Leaves): Move {
  const join = (leaves: Leaves): tf.Tensor => tf.concat(leaves.map((leaf) => tf.reshape(leaf, [leaf.size])));
  const sizes = y.map(({ size }) => size);
  const part = (vector: tf.Tensor): Leaves =>
    tf.split(vector, sizes).map((piece, i) => tf.reshape(piece, y[i].shape));
  const base = join(kicked(y, diffusion(t, y), noise));
  const update = (guess: tf.Tensor): tf.Tensor => tf.add(base, tf.mul(h, join(drift(end, part(guess)))));
  const { x, hasConverged, evaluations } = solveFixedPoint(update, base, [base, h, end]);
  return { y: part(x), evaluations, fault: faultIf(tf.logicalNot(hasConverged), FAULTS.notConverged) };
}

function heunMove({ drift, diffusion, t, end, h, noise }: SdeStep, y: Leaves): Move {
  const [f, g] = [drift(t, y), diffusion(t, y)];
  const guess = kicked(moved(y, h, f), g, noise);
  const mean = (a: Leaves, b: Leaves): Leaves => weightedSum([0.5, 0.5], [a, b]);
  return {
    y: kicked(moved(y, h, mean(f, drift(end, guess))), mean(g, diffusion(end, guess)), noise),
    evaluations: int(2),
  };
}

export const SDE_MOVES: ReadonlyMap<SdeSolver, (step: SdeStep, y: Leaves) => Move> = new Map([
  [eulerMaruyama, explicitMove],
  [backwardEulerMaruyama, implicitMove],
  [stochasticHeun, heunMove],
]);
