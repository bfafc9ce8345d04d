import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { transcribe } from '@thalweg/engine/internal';
import { type Flattened, flatten } from '@thalweg/tensor';
import { isDifferentiating } from '@thalweg/tensor/internal';
import type { Collectives } from './exchange.js';
import { liveIn, replay } from './replay.js';
import { Scope } from './scope.js';
import { byRows, takeShare } from './split.js';

/**
 * Traces `compute` as one process would run it, and then again on shares, in the manner of GSPMD (Xu et al., 2021).
 * The split of the batch spreads through each kernel that has independent parts along it. A sum over rows becomes a
 * sum over ranks, and any other kernel that crosses rows gets them all. So noise, batch statistics, pairs of rows and
 * persistent chains need no care of their own: a choice here changes the time taken, and never the mathematics.
 */
export function shareRows<Result>(peers: Collectives, batch: unknown, compute: () => Result): Result {
  requireFunction('shareRows', { compute });
  if (isDifferentiating())
    throw new ThalwegError(
      'shareRows: no gradient passes through it. Take the gradient inside its function.',
    );
  const leaves = flatten(batch).leaves.filter(({ rank, size }) => rank > 0 && size > 0);
  const rows = leaves[0]?.shape[0] ?? 0;
  if (peers.size === 1 || rows < peers.size) return compute();

  let returned: Flattened<Result> | undefined;
  const tables = leaves.filter(({ shape }) => shape[0] === rows);
  const transcript = transcribe(tables, () => {
    returned = flatten(compute());
    return returned.leaves;
  });
  if (!transcript || !returned) return compute();

  const { statements, inputs, results, assigned } = transcript;
  // Any number that is not a constant will do as the first token.
  const token = tf.slice(
    tables[0],
    0,
    tables[0].shape.map(() => 1),
  );
  const scope = new Scope(peers, tf.cast(tf.reshape(token, []), 'float32'));
  const placement = byRows(0, rows);
  for (const [i, term] of inputs.entries()) {
    scope.keep(term, 'whole', tables[i]);
    scope.define(term, { placement }, takeShare(tables[i], placement, peers));
  }
  replay(scope, liveIn(statements, new Set(results.map(({ id }) => id))), rows);
  scope.exchange(results);
  const wholes = scope.place(
    results,
    results.map(() => 'whole'),
  );
  for (const [i, variable] of assigned.entries()) variable.assign(wholes[returned.leaves.length + i]);
  return returned.rebuild(wholes);
}
