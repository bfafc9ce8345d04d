// The ways in which a row of a table becomes a call.
import * as tf from '@tensorflow/tfjs-core';
import type { ForwardContext, GenerativeModel, Key, Module, Objective } from '@thalweg/core';
import { compile, key, scoped, valueAndGrad } from '@thalweg/tensor';
import { type Call, type Component, type FamilyOptions, family, type Mode, type Scale } from './component.js';

/** A function and its arguments, kept apart because `compile` would fold whatever the function captured. */
export interface Applied {
  readonly run: (...args: never[]) => unknown;
  readonly args: readonly unknown[];
}

export function applied<Args extends unknown[]>(run: (...args: Args) => unknown, ...args: Args): Applied {
  return { run: run as Applied['run'], args };
}

export function inMode({ run, args }: Applied, mode: Mode): Call {
  const call = mode === 'compiled' ? compile(run) : run;
  return () => scoped(() => call(...(args as never[])));
}

/** The sum of `f`, and its gradient by the first argument. */
export function withGradient<X, Rest extends unknown[]>(
  f: (x: X, ...rest: Rest) => tf.Tensor,
  x: X,
  ...rest: Rest
): Applied {
  const sum = (at: X, ...others: Rest): tf.Tensor => tf.sum(f(at, ...others));
  return applied(valueAndGrad(sum), x, ...rest);
}

type Trained = Pick<Module, 'parameters'>;

function trainable({ parameters }: Trained): tf.Variable[] {
  return Object.values(parameters).filter((variable) => variable.trainable);
}

/** A loss, and its gradient by the parameters. */
export function lossStep<Args extends unknown[]>(
  model: Trained,
  loss: (...args: Args) => tf.Tensor,
  ...args: Args
): Applied {
  return applied(
    (...given: Args) => valueAndGrad<tf.Variable[]>(() => loss(...given))(trainable(model)),
    ...args,
  );
}

/** A pass in training, and the gradient of its mean square by the parameters and the input. */
export function bothPasses<Context extends object>(
  module: Trained & { forward(x: tf.Tensor, context: NoInfer<Context> & ForwardContext): tf.Tensor },
  x: tf.Tensor,
  context?: Context,
): Applied {
  const run = (input: tf.Tensor, given: Context): unknown => {
    const loss = (): tf.Tensor => tf.mean(tf.square(module.forward(input, given)));
    return valueAndGrad<tf.Tensor[]>(loss)([...trainable(module), ...(x.dtype === 'float32' ? [input] : [])]);
  };
  return applied(run, x, { training: true, key: key(9), ...context } as Context);
}

/** One evaluation from the objective's first state, with the gradient and the next state. */
export function objectiveStep<State, Batch>(
  model: Trained,
  objective: Objective<State, Batch>,
  batch: Batch,
): Applied {
  const run = (stepKey: Key, given: Batch, before: State): unknown => {
    const evaluate = (): { value: tf.Tensor; aux: State } => {
      const { loss, state } = objective.evaluate(stepKey, given, before);
      return { value: loss, aux: state };
    };
    return valueAndGrad<tf.Variable[], [], State>(evaluate, { aux: true })(trainable(model));
  };
  return applied(run, key(8), batch, objective.init(key(9), batch));
}

export function modelStep(
  model: GenerativeModel,
  ...args: [tf.Tensor, Parameters<GenerativeModel['loss']>[2]?]
): Applied {
  return lossStep(model, (stepKey, ...given) => model.loss(stepKey, ...given), key(8), ...args);
}

/** Functions of tensors, which run both compiled and eagerly. */
export function tensorFamily(
  options: FamilyOptions,
  rows: Readonly<Record<string, (scale: Scale) => Applied>>,
): Component[] {
  return family(options, ['compiled', 'eager'], (row, { scale, mode }) => inMode(row(scale), mode), rows);
}

export type Direct = (scale: Scale, folder: string) => Call | Promise<Call>;

/** Calls that run in one way only: they compile themselves, read their tensors' values, or use no tensors. */
export function directFamily(
  options: FamilyOptions,
  mode: Mode,
  rows: Readonly<Record<string, Direct>>,
): Component[] {
  return family(options, [mode], (row, { scale, folder }) => row(scale, folder), rows);
}

/** The call `f(...args)`. */
export function bound<Args extends unknown[], Result>(
  f: (...args: Args) => Result,
  ...args: Args
): () => Result {
  return () => f(...args);
}
