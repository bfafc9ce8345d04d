import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import type { ForwardContext, Module } from '@thalweg/core';
import { compile, grad } from '@thalweg/tensor';
import { agreement, type Contract, contract, draw, expectClose, expectNoLeak, withNew } from './checks.js';
import { expectCurvature, expectSlopes, expectSymmetry, vectorOf } from './differences.js';

export interface LayerCase<Context> {
  /** The shape of a random input, or a function that makes the same input each time. */
  readonly input: readonly number[] | (() => tf.Tensor);
  readonly output: readonly number[];
  /** Makes the same context each time. */
  readonly context?: () => Context;
  /** For many ReLUs or maxima, where differences of gradients jump. The Hessian is then only held to be symmetric. */
  readonly hasKinks?: boolean;
}

const trainableOf = ({ parameters }: Pick<Module, 'parameters'>): tf.Variable[] =>
  Object.values(parameters).filter(({ trainable }) => trainable);

/** Moves the parameters from their first values, which may be zeros that would hide a fault. */
function disturb(layer: Pick<Module, 'parameters'>): void {
  for (const [i, variable] of trainableOf(layer).entries()) {
    variable.assign(tf.add(variable, tf.mul(draw(1000 + i, variable.shape), 0.05)));
  }
}

/** `make` gives the same layer each time. It may have no parameters, take indices, draw, or keep running statistics. */
export function layerContract<Context = ForwardContext>(
  make: () => Module<Context>,
  { input, output, context: makeContext, hasKinks = false }: LayerCase<Context>,
): Contract {
  type Check = (layer: Module<Context>, x: tf.Tensor, context?: Context) => unknown;
  const on = (check: Check) => (): unknown =>
    withNew(make, (layer) => {
      disturb(layer);
      return check(layer, typeof input === 'function' ? input() : draw(1, input), makeContext?.());
    });
  const termsOf = (layer: Module<Context>, context?: Context) => (x: tf.Tensor) =>
    tf.sin(layer.forward(x, context));

  return [
    ...contract({
      'gives finite values of the right shape, the same each time': on((layer, x, context) => {
        const y = layer.forward(x, context);
        assert.deepEqual(y.shape, output);
        expectClose(layer.forward(x, context), y, 0);
      }),
      'has first derivatives in its input and its parameters': on((layer, x, context) => {
        const terms = termsOf(layer, context);
        const variables = trainableOf(layer);
        if (variables.length > 0) expectSlopes(() => terms(x), variables, variables.length > 16 ? 2 : 8);
        if (x.dtype !== 'float32') return;
        withNew(
          () => tf.variable(x),
          (point) => expectSlopes(() => terms(point), [point], 1),
        );
      }),
      'has second derivatives': on((layer, x, context) => {
        const terms = termsOf(layer, context);
        const variables = trainableOf(layer);
        if (x.dtype === 'float32') (hasKinks ? expectSymmetry : expectCurvature)(terms, x);
        if (hasKinks || variables.length === 0) return;
        // A loss on a gradient, as in score matching or a differential equation, is trained through both passes.
        const inner = (): tf.Tensor =>
          x.dtype === 'float32' ? grad(terms)(x) : grad<tf.Variable>(() => terms(x))(variables[0]);
        expectSlopes(() => tf.sin(inner()), variables, 1);
      }),
      'compiles to the same values, gradients and running statistics': on((eager, x, context) =>
        on((layer) => {
          const step: Check = (subject, at, given) => {
            const evaluate = ({ point = at }: { point?: tf.Tensor; variables: tf.Variable[] }) => {
              const y = subject.forward(point, given);
              return { value: tf.sin(y), aux: y };
            };
            const point = at.dtype === 'float32' ? at : undefined;
            return grad(evaluate, { aux: true })({ point, variables: trainableOf(subject) });
          };
          const compiled = compile((at: tf.Tensor, given?: Context) => step(layer, at, given));
          // The plan is made on other values than it is checked on.
          const other = x.dtype === 'float32' ? tf.mul(x, 0.9) : x;
          compiled(other, context);
          eager.forward(other, context);
          for (const { parameters } of [layer, eager]) {
            const floats = Object.values(parameters).filter(({ dtype }) => dtype === 'float32');
            for (const variable of floats) variable.assign(tf.add(variable, 0.02));
          }
          expectClose(
            [compiled(x, context), layer.parameters],
            [step(eager, x, context), eager.parameters],
            1e-3,
          );
        })(),
      ),
      'is restored by the values of its parameters': on((layer, x, context) => {
        layer.forward(x, context);
        const saved = JSON.stringify(
          Object.entries(layer.parameters).map(([path, value]) => [path, vectorOf(value)]),
        );
        withNew(make, (fresh) => {
          const values: Record<string, number[]> = Object.fromEntries(JSON.parse(saved));
          for (const [path, variable] of Object.entries(fresh.parameters)) {
            variable.assign(tf.tensor(values[path], variable.shape, variable.dtype));
          }
          const evaluation = context && { ...context, training: false };
          expectClose(fresh.forward(x, evaluation), layer.forward(x, evaluation), 0);
        });
      }),
      'lists each variable that it makes once, and frees them all': () =>
        expectNoLeak(() => {
          const before = new Set(Object.keys(tf.engine().registeredVariables));
          const layer = make();
          const made = Object.keys(tf.engine().registeredVariables).filter((name) => !before.has(name));
          const listed = Object.values(layer.parameters).map(({ name }) => name);
          layer.dispose();
          layer[Symbol.dispose]();
          assert.deepEqual(listed.toSorted(), made.toSorted());
        }),
      'leaks nothing, and leaves its input alive': on((layer, x, context) =>
        expectNoLeak(() => layer.forward(x, context)),
      ),
    }),
    ...agreement(on((layer, x, context) => layer.forward(x, context))),
  ];
}
