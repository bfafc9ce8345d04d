import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors, Optimizer } from '@thalweg/core';
import { compile, mapTree, scan } from '@thalweg/tensor';
import {
  agreement,
  type Contract,
  contract,
  draw,
  expectClose,
  expectCompiles,
  expectNoLeak,
  formOf,
} from './checks.js';

interface Point {
  readonly parameters: NamedTensors;
  readonly state: unknown;
}

/** The optimiser must be set so that it minimises ½|x|² from |x| ≈ 1 in 500 steps. */
export function optimizerContract(optimizer: Optimizer): Contract {
  const on = (check: (point: Point) => unknown) => (): unknown => {
    const parameters = { matrix: draw(1, [3, 2]), 'layers.0.bias': draw(2, [4]), scalar: draw(3, []) };
    return check({ parameters, state: optimizer.init(parameters) });
  };
  // The gradient of ½|x|² is x.
  const update = ({ parameters, state }: Point): ReturnType<Optimizer['update']> =>
    optimizer.update(parameters, state, parameters);
  const descend = (point: Point): Point => {
    const { updates, state } = update(point);
    const moved = Object.entries(point.parameters).map(([name, x]) => [name, tf.add(x, updates[name])]);
    return { parameters: Object.fromEntries(moved), state };
  };
  return [
    ...contract({
      'gives an update for each parameter, and keeps the form of its state': on((point) => {
        const { updates, state } = update(point);
        assert.equal(formOf(updates), formOf(point.parameters));
        assert.equal(formOf(state), formOf(point.state));
      }),
      'depends on nothing hidden': on((point) => expectClose(update(point), update(point), 0)),
      'stays at a minimum': on(({ parameters, state }) => {
        const zeros = mapTree(tf.zerosLike, parameters);
        expectClose(update({ parameters: zeros, state }).updates, zeros, 0);
      }),
      'minimises a quadratic': on((start) => {
        const run = compile((point: Point) =>
          scan((now) => ({ state: descend(now) }), point, { length: 500 }),
        );
        expectClose(run(start).state.parameters, mapTree(tf.zerosLike, start.parameters), 0.02);
      }),
      compiles: on((point) => expectCompiles(descend, descend(point))),
      'returns new tensors and leaks nothing': on((point) => {
        expectNoLeak(() => optimizer.init(point.parameters));
        expectNoLeak(() => update(point));
      }),
    }),
    ...agreement(on((point) => descend(descend(point)))),
  ];
}
