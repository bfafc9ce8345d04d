import * as tf from '@tensorflow/tfjs-core';
import { type Energy, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { backpropagate, type Seed } from './gradients/backpropagate.js';
import { describe } from './gradients/describe.js';
import { record } from './gradients/record.js';
import { scoped } from './gradients/tape.js';
import { flatten, isTensor } from './tree.js';

/** Shaped like the argument `X`, with a plain tensor for each tensor or variable in it. */
export type Gradient<X> =
  X extends tf.Tensor<infer Rank> ? tf.Tensor<Rank> : { [Name in keyof X]: Gradient<X[Name]> };

/** A value to differentiate, and anything else that was computed on the way. */
export interface WithAux<Aux> {
  readonly value: tf.Tensor;
  readonly aux: Aux;
}

interface GradOptions {
  /** Whether `f` returns `{ value, aux }` rather than a tensor. Default false. */
  aux?: boolean;
}

/** A function whose first argument a gradient is taken by. */
export type Differentiable<X, Rest extends unknown[], Result> = (x: X, ...rest: Rest) => Result;
type AnyFunction = Differentiable<unknown, unknown[], unknown>;

interface Evaluated {
  readonly value: tf.Tensor;
  readonly grad: unknown;
  readonly aux?: unknown;
}

/** Maps gradients with respect to some outputs to the gradient with respect to the argument. */
type Pullback<X> = (seeds: readonly Seed[]) => X;

/** Runs `f(x)` once, and lets `use` pull gradients back through it. */
function linearize<X, Output, Result>(
  caller: string,
  f: (x: X) => Output,
  x: X,
  use: (output: Output, pullback: Pullback<X>) => Result,
): Result {
  const { leaves, rebuild } = flatten(x);
  const discrete = leaves.find(({ dtype }) => dtype !== 'float32');
  if (leaves.length === 0 || discrete) {
    throw new ThalwegError(
      `${caller}: expected a float32 tensor, or arrays and records of them, got ${describe(discrete ?? x)}. ` +
        'Pass what is not to be differentiated by closure.',
    );
  }
  return scoped(() => {
    // A new handle tells the argument apart from the same tensor in a closure. A variable is one thing wherever it is.
    const inputs = leaves.map((leaf) => (leaf instanceof tf.Variable ? leaf : tf.clone(leaf)));
    return record(
      () => f(rebuild(inputs)),
      (output, nodes) => use(output, (seeds) => rebuild(backpropagate(nodes, seeds, inputs))),
    );
  });
}

function requireResult(caller: string, value: unknown, subject = 'f must return'): tf.Tensor {
  if (isTensor(value) && value.dtype === 'float32') return value;
  throw new ThalwegError(`${caller}: ${subject} a float32 tensor, got ${describe(value)}.`);
}

function differentiate(
  caller: string,
  f: AnyFunction,
  options: GradOptions = {},
): Differentiable<unknown, unknown[], Evaluated> {
  const { aux: hasAux = false, ...unknown } = options;
  requireFunction(caller, { f });
  requireNoOtherOptions(caller, unknown);
  if (typeof hasAux !== 'boolean') {
    throw new ThalwegError(`${caller}: aux must be true or false, got ${describe(hasAux)}.`);
  }
  return (x: unknown, ...rest: unknown[]) =>
    linearize(
      caller,
      (input) => f(input, ...rest),
      x,
      (output, pullback) => {
        const parts = output as Partial<WithAux<unknown>> | undefined;
        const value = hasAux
          ? requireResult(caller, parts?.value, 'f must return { value, aux }, where value is')
          : requireResult(caller, output);
        const grad = pullback([[value, tf.fill(value.shape, 1, 'float32')]]);
        return { value: tf.clone(value), grad, ...(hasAux && { aux: parts?.aux }) };
      },
    );
}

/**
 * Makes a function that gives f(x, …) and its gradient with respect to x, a tensor or nested arrays and records of them.
 * If the value is not a scalar, this is the gradient of its sum, so a batch of energies gives the gradient of each row.
 * A leaf that the value does not depend on gets zeros. `f` may reach a variable of x by closure instead.
 */
export function valueAndGrad<X = tf.Tensor, Rest extends unknown[] = []>(
  f: Differentiable<X, Rest, tf.Tensor>,
  options?: { aux?: false },
): Differentiable<X, Rest, { value: tf.Tensor; grad: Gradient<X> }>;
export function valueAndGrad<X = tf.Tensor, Rest extends unknown[] = [], Aux = unknown>(
  f: Differentiable<X, Rest, WithAux<Aux>>,
  options: { aux: true },
): Differentiable<X, Rest, { value: tf.Tensor; grad: Gradient<X>; aux: Aux }>;
export function valueAndGrad(f: AnyFunction, options?: GradOptions): AnyFunction {
  return differentiate('valueAndGrad', f, options);
}

/** {@link valueAndGrad} without the value. With `aux`, the result is `{ grad, aux }`. */
export function grad<X = tf.Tensor, Rest extends unknown[] = []>(
  f: Differentiable<X, Rest, tf.Tensor>,
  options?: { aux?: false },
): Differentiable<X, Rest, Gradient<X>>;
export function grad<X = tf.Tensor, Rest extends unknown[] = [], Aux = unknown>(
  f: Differentiable<X, Rest, WithAux<Aux>>,
  options: { aux: true },
): Differentiable<X, Rest, { grad: Gradient<X>; aux: Aux }>;
export function grad(f: AnyFunction, options?: GradOptions): AnyFunction {
  const evaluate = differentiate('grad', f, options);
  return (x, ...rest) => {
    const { value, ...result } = evaluate(x, ...rest);
    value.dispose();
    return options?.aux ? result : result.grad;
  };
}

function batchedJacobian(caller: string, f: (x: tf.Tensor) => tf.Tensor, x: tf.Tensor): tf.Tensor {
  if (!isTensor(x) || x.rank === 0) {
    throw new ThalwegError(
      `${caller}: expected a batch of shape [n, ...], got ${describe(x)}. Add a leading axis.`,
    );
  }
  const [count, ...inShape] = x.shape;
  return linearize(caller, f, x, (output, pullback) => {
    const y = requireResult(caller, output);
    const [rows, ...outShape] = y.shape;
    if (rows !== count) {
      throw new ThalwegError(
        `${caller}: f must keep the batch axis, of length ${count}, got ${describe(y)}.`,
      );
    }
    const shape = [count, ...outShape, ...inShape];
    if (x.size === 0 || y.size === 0) return tf.fill(shape, 0, 'float32');
    const outputs = y.size / count;
    const gradients = Array.from({ length: outputs }, (_, index) =>
      tf.tidy(() => {
        const unit = tf.pad(tf.fill([count, 1], 1, 'float32'), [
          [0, 0],
          [index, outputs - index - 1],
        ]);
        return tf.reshape(pullback([[y, tf.reshape(unit, y.shape)]]), [count, x.size / count]);
      }),
    );
    return tf.reshape(tf.concat(gradients, 1), shape);
  });
}

/**
 * Jᵢⱼ = ∂fᵢ/∂xⱼ for each row of an `f` that maps `[n, ...in]` to `[n, ...out]` row by row. Gives `[n, ...out, ...in]`.
 * It costs one forward pass, and one backward pass for each entry of `out`.
 */
export function jacobian(f: (x: tf.Tensor) => tf.Tensor): (x: tf.Tensor) => tf.Tensor {
  requireFunction('jacobian', { f });
  return (x) => batchedJacobian('jacobian', f, x);
}

/** Hᵢⱼ = ∂²E/∂xᵢ∂xⱼ for each row. Maps `[n, ...event]` to `[n, ...event, ...event]`. */
export function hessian(energy: Energy): (x: tf.Tensor) => tf.Tensor {
  const evaluate = differentiate('hessian', energy as AnyFunction);
  const gradient = (x: tf.Tensor): tf.Tensor => {
    const { value, grad } = evaluate(x);
    if (value.rank === 1 && value.size === x.shape[0]) return grad as tf.Tensor;
    throw new ThalwegError(
      `hessian: expected one energy for each row, of shape [${x.shape[0]}], got ${describe(value)}. ` +
        'Sum over the other axes only.',
    );
  };
  return (x) => batchedJacobian('hessian', gradient, x);
}

/** H v = ∇(∇f · v), without forming H, for a `v` shaped like `x`. As in {@link grad}, f stands for its sum. */
export function hessianVectorProduct<X = tf.Tensor>(
  f: (x: X) => tf.Tensor,
): (x: X, v: Gradient<X>) => Gradient<X> {
  const caller = 'hessianVectorProduct';
  const evaluate = differentiate(caller, f as AnyFunction);
  const outline = (tree: unknown): string => flatten(tree).leaves.map(describe).join('; ') || describe(tree);
  return (x, v) => {
    const directions = flatten(v);
    if (directions.signature !== flatten(x).signature || outline(v) !== outline(x)) {
      throw new ThalwegError(`${caller}: v must be laid out like x (${outline(x)}), got ${outline(v)}.`);
    }
    const gradient = (input: X): tf.Tensor[] => flatten(evaluate(input).grad).leaves;
    return linearize(caller, gradient, x, (gradients, pullback) =>
      pullback(gradients.map((leaf, index) => [leaf, directions.leaves[index]])),
    ) as Gradient<X>;
  };
}
