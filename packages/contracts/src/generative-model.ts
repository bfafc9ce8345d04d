import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import type { Conditioning, GenerativeModel, Key, NamedTensors } from '@thalweg/core';
import { key, mapTree, valueAndGrad } from '@thalweg/tensor';
import {
  agreement,
  type Contract,
  contract,
  draw,
  expectClose,
  expectCompiles,
  expectNoLeak,
  expectUsableGradient,
  withNew,
} from './checks.js';

const ROWS = 4;

/** The loss, and its gradient for the trainable parameters. */
function differentiate(model: GenerativeModel, source: Key, batch: tf.Tensor, given?: Conditioning) {
  const trainable = Object.entries(model.parameters).filter(([, variable]) => variable.trainable);
  return valueAndGrad((_: NamedTensors) => model.loss(source, batch, given))(Object.fromEntries(trainable));
}

/**
 * `make` gives the same model each time, of rows shaped like `event`. For a conditional model, `conditioning` gives
 * what is known about a number of rows.
 */
export function generativeModelContract(
  make: () => GenerativeModel,
  event: readonly number[],
  conditioning?: (rows: number) => Conditioning,
): Contract {
  const on =
    (check: (model: GenerativeModel, batch: tf.Tensor, given?: Conditioning) => unknown) => (): unknown =>
      withNew(make, (model) => check(model, draw(1, [ROWS, ...event]), conditioning?.(ROWS)));
  return [
    ...contract({
      'has a scalar loss, whose gradient is finite and not zero': on((model, batch, given) => {
        const { value, grad } = differentiate(model, key(1), batch, given);
        assert.equal(value.rank, 0);
        expectUsableGradient(grad);
      }),
      'compiles its loss with the gradient': on((model, batch, given) =>
        expectCompiles(
          (source, rows, known) => differentiate(model, source, rows, known),
          key(1),
          batch,
          given,
        ),
      ),
      'draws rows that depend on the key alone': on((model, batch, given) => {
        const [first, again, other] = [1, 1, 2].map((seed) => model.generate(key(seed), ROWS, given));
        assert.deepEqual(first.shape, batch.shape);
        expectClose(again, first, 0);
        assert.notDeepEqual(other.dataSync(), first.dataSync());
      }),
      'gives each row a density of its own, if it has one': on((model, batch, given) => {
        if (!model.logProb) return;
        const head = (x: tf.Tensor): tf.Tensor => tf.slice(x, 0, 2);
        const all = model.logProb(batch, given);
        assert.deepEqual(all.shape, [ROWS]);
        expectClose(model.logProb(head(batch), mapTree(head, given)), head(all), 1e-3);
      }),
      'leaks nothing': on((model, batch, given) => {
        expectNoLeak(() => model.loss(key(1), batch, given));
        expectNoLeak(() => model.generate(key(1), ROWS, given));
        expectNoLeak(() => model.logProb?.(batch, given));
      }),
      'frees all that it owns, and can be disposed twice': () =>
        expectNoLeak(() => {
          const model = make();
          model.dispose();
          model[Symbol.dispose]();
        }),
    }),
    ...agreement(on((model, batch, given) => differentiate(model, key(1), batch, given))),
  ];
}
