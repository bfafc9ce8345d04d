import * as tf from '@tensorflow/tfjs-core';
import { type Evaluation, type Key, type NamedTensors, type Objective, ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { valueAndGrad } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { mapNamed } from './optimizers/transform.js';

/** An objective that needs no state: a scalar to minimise. */
export type Loss<Batch = tf.Tensor> = (key: Key, batch: Batch) => tf.Tensor;

/** An objective that also gives its own gradient, at any values of its parameters. Runs of steps compile to one loop. */
export interface GradientObjective<State = unknown, Batch = tf.Tensor> extends Objective<State, Batch> {
  /** A trainer of other variables, or of these under other names, differentiates `evaluate` instead. */
  readonly parameters: NamedTensors;
  /** `values` stand in for the parameters that they name. */
  differentiate(
    key: Key,
    batch: Batch,
    state: State,
    values: NamedTensors,
  ): Evaluation<State> & { readonly gradients: NamedTensors };
}

export function asObjective<Batch>(
  objective: Objective<unknown, Batch> | Loss<Batch>,
): Objective<unknown, Batch> {
  if (typeof objective === 'function') {
    return {
      init: () => null,
      evaluate: (key, batch) => ({ loss: objective(key, batch) as tf.Scalar, metrics: {}, state: null }),
    };
  }
  requireFunction('createTrainer', { 'objective.evaluate': objective?.evaluate });
  return objective;
}

export function requireScalar(name: string, value: tf.Tensor): tf.Tensor {
  if (value instanceof tf.Tensor && value.rank === 0) return value;
  throw new ThalwegError(
    `createTrainer: ${name} must be a scalar, got ${describeValue(value)}. Take its mean.`,
  );
}

/** Where it is not `isPure`, `differentiate` must be given the variables themselves. */
export function differentiatorOf<Batch>(
  objective: Objective<unknown, Batch>,
  parameters: NamedTensors,
): Pick<GradientObjective<unknown, Batch>, 'differentiate'> & { isPure: boolean } {
  const own = objective as GradientObjective<unknown, Batch>;
  const isPure =
    typeof own.differentiate === 'function' &&
    Object.entries(parameters).every(([name, variable]) => own.parameters?.[name] === variable);
  return {
    isPure,
    differentiate(key, batch, state, values) {
      if (isPure) {
        const { gradients, ...rest } = own.differentiate(key, batch, state, values);
        return { ...rest, gradients: mapNamed(values, (_, name) => gradients[name]) };
      }
      const evaluate = (_: NamedTensors) => {
        const { loss, ...aux } = objective.evaluate(key, batch, state);
        return { value: requireScalar('the loss', loss), aux };
      };
      const { value, grad, aux } = valueAndGrad(evaluate, { aux: true })(values);
      return { loss: value as tf.Scalar, gradients: grad, ...aux };
    },
  };
}
