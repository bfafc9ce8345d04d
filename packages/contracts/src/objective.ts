import assert from 'node:assert/strict';
import type * as tf from '@tensorflow/tfjs-core';
import type { Key, Module, Objective, Owner } from '@thalweg/core';
import { key, valueAndGrad } from '@thalweg/tensor';
import {
  agreement,
  type Contract,
  contract,
  draw,
  expectClose,
  expectCompiles,
  expectNoLeak,
  expectUsableGradient,
  formOf,
  withNew,
} from './checks.js';

/** An objective with the parameters that it trains. */
export interface Problem extends Pick<Module, 'parameters'>, Pick<Owner, 'dispose'> {
  readonly objective: Objective;
}

/** `make` gives the same problem each time, for batches of shape `shape`. */
export function objectiveContract(make: () => Problem, shape: readonly number[]): Contract {
  const on = (check: (problem: Problem, batch: tf.Tensor, state: unknown) => unknown) => (): unknown =>
    withNew(make, (problem) => {
      const batch = draw(1, shape);
      return check(problem, batch, problem.objective.init(key(0), batch));
    });
  const differentiate = (
    { objective, parameters }: Problem,
    source: Key,
    batch: tf.Tensor,
    state: unknown,
  ) => {
    const evaluate = (_: Problem['parameters']): { value: tf.Tensor; aux: unknown } => {
      const { loss, ...aux } = objective.evaluate(source, batch, state);
      return { value: loss, aux };
    };
    return valueAndGrad(evaluate, { aux: true })(parameters);
  };
  return [
    ...contract({
      'gives scalars, and keeps the form of its state': on(({ objective }, batch, state) => {
        const result = objective.evaluate(key(1), batch, state);
        for (const value of [result.loss, ...Object.values(result.metrics)]) assert.equal(value.rank, 0);
        assert.equal(formOf(result.state), formOf(state));
      }),
      'depends on nothing hidden': on(({ objective }, batch, state) =>
        expectClose(objective.evaluate(key(1), batch, state), objective.evaluate(key(1), batch, state), 0),
      ),
      'has a gradient that is finite and not zero': on((problem, batch, state) => {
        const { grad } = differentiate(problem, key(1), batch, state);
        expectUsableGradient(grad);
      }),
      'compiles with its gradient': on((problem, batch, state) =>
        expectCompiles(
          (source, rows, now) => differentiate(problem, source, rows, now),
          key(1),
          batch,
          state,
        ),
      ),
      'returns new tensors and leaks nothing': on(({ objective }, batch, state) => {
        expectNoLeak(() => objective.init(key(0), batch));
        expectNoLeak(() => objective.evaluate(key(1), batch, state));
      }),
    }),
    ...agreement(on((problem, batch, state) => differentiate(problem, key(1), batch, state))),
  ];
}
