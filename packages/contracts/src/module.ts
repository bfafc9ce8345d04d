import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { compile } from '@thalweg/tensor';
import {
  agreement,
  type Contract,
  contract,
  draw,
  expectClose,
  expectGradient,
  expectNoLeak,
  withNew,
} from './checks.js';

/** `make` gives the same module each time, for inputs of shape `shape`. */
export function moduleContract(make: () => Module, shape: readonly number[]): Contract {
  const on = (check: (module: Module, x: tf.Tensor) => unknown) => (): unknown =>
    withNew(make, (module) => check(module, draw(1, shape)));
  return [
    ...contract({
      'lists each of its variables once': on(({ parameters }) => {
        const variables = Object.values(parameters);
        assert.ok(variables.length > 0 && variables.every((variable) => variable instanceof tf.Variable));
        assert.equal(new Set(variables).size, variables.length);
      }),
      'gives tf.variableGrads the gradient of each trainable parameter': on((module, x) => {
        const loss = (): tf.Scalar => tf.sum(tf.sin(module.forward(x)));
        const variables = Object.values(module.parameters).filter(({ trainable }) => trainable);
        const { grads } = tf.variableGrads(loss, variables);
        for (const variable of variables) {
          const start = tf.clone(variable);
          const lossAt = (value: tf.Tensor): tf.Tensor => {
            variable.assign(value);
            return loss();
          };
          expectGradient(lossAt, start, grads[variable.name]);
          variable.assign(start);
        }
      }),
      'compiles, and reads its parameters at each call': on((module, x) => {
        const compiled = compile((input: tf.Tensor) => module.forward(input));
        expectClose(compiled(x), module.forward(x));
        for (const variable of Object.values(module.parameters)) variable.assign(tf.add(variable, 0.25));
        expectClose(compiled(x), module.forward(x));
      }),
      'leaks nothing': on((module, x) => expectNoLeak(() => module.forward(x))),
      'frees all that it owns, and can be disposed twice': () =>
        expectNoLeak(() => {
          const module = make();
          module.dispose();
          module[Symbol.dispose]();
        }),
    }),
    ...agreement(on((module, x) => module.forward(x))),
  ];
}
