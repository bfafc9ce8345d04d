import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { traceApart } from '@thalweg/engine/internal';
import { backpropagate, type Seed } from './gradients/backpropagate.js';
import { record } from './gradients/record.js';
import {
  isRecording,
  saveCopy,
  scoped,
  type TapeNode,
  tapeState,
  withHandlesOpen,
  withoutGradient,
} from './gradients/tape.js';
import { flatten, mapTree } from './tree.js';

/** What the recorded `nodes` read that is older than `marker`: arguments, variables, and tensors in closures. */
function olderInputs(nodes: readonly TapeNode[], marker: tf.Tensor): tf.Tensor[] {
  const inputs = new Set(nodes.flatMap((node) => Object.values(node.inputs)));
  return [...inputs].filter((x): x is tf.Tensor => x !== undefined && x.id < marker.id);
}

/** Records `body`, and gives `use` its result, its nodes and the older tensors that it read. */
function recordReads<Output, Result>(
  body: () => Output,
  use: (output: Output, nodes: readonly TapeNode[], reads: tf.Tensor[]) => Result,
): Result {
  const marker = tf.scalar(0);
  return record(
    () => mapTree(tf.clone, body()),
    (output, nodes) => use(output, nodes, olderInputs(nodes, marker)),
  );
}

/** Notes what every variable holds. The function that it returns lists those that have been assigned since. */
function watchVariables(): () => tf.Variable[] {
  const variables = Object.values(tf.engine().registeredVariables) as tf.Variable[];
  const before = variables.map(({ dataId }) => dataId);
  return () => variables.filter(({ dataId, isDisposed }, i) => !isDisposed && dataId !== before[i]);
}

/** Runs `body` while the variables among `tensors` hold the values of `copies`, and then undoes any change to them. */
function withValues<Result>(
  tensors: readonly tf.Tensor[],
  copies: readonly tf.Tensor[],
  body: () => Result,
): Result {
  const assign = (values: readonly tf.Tensor[]): void => {
    for (const [i, x] of tensors.entries()) {
      if (x instanceof tf.Variable && x.dataId !== values[i].dataId) x.assign(values[i]);
    }
  };
  const current = tensors.map(tf.clone);
  assign(copies);
  try {
    return body();
  } finally {
    assign(current);
  }
}

/** Runs `body` off the tape, and puts one node there whose gradient runs it again. */
function recordOnce<Result>(body: () => Result): Result {
  const listAssigned = watchVariables();
  let reads: tf.Tensor[] = [];
  const result = withoutGradient(() =>
    recordReads(body, (output, _, found) => {
      reads = found;
      return output;
    }),
  );
  const assigned = listAssigned();
  if (assigned.some((variable) => reads.includes(variable))) {
    throw new ThalwegError(
      'checkpointed: the function assigns a variable that it also reads, so a second run would differ. ' +
        'Update statistics inside withoutGradient, or outside the function.',
    );
  }
  const held = [...reads, ...assigned];
  const saved = held.map(saveCopy);
  const pullBack = (dys: readonly tf.Tensor[]): tf.Tensor[] =>
    recordReads(body, (output, nodes, found) => {
      if (found.length !== reads.length || found.some((x, i) => x !== reads[i])) {
        throw new ThalwegError(
          'checkpointed: the gradient runs the function again, and it now reads other tensors. Hold them in a const.',
        );
      }
      const seeds = flatten(output).leaves.map((y, i): Seed => [y, dys[i]]);
      return backpropagate(nodes, seeds, reads);
    });
  tapeState().activeTape.push({
    kernelName: 'checkpointed',
    inputs: Object.fromEntries(reads.entries()),
    outputs: flatten(result).leaves,
    saved,
    gradient: (dys) =>
      withHandlesOpen(held, () => withValues(held, saved, () => traceApart(() => pullBack(dys)))).map(
        (dx) => () => dx,
      ),
  });
  return result;
}

/**
 * The same function, whose gradient keeps only what `f` reads, and runs `f` again for the values in between. That saves
 * their memory, eagerly and in a plan, for the price of a second forward pass. `f` must draw only from keys, and what it
 * assigns, such as running statistics, is assigned once. Under a second derivative everything is kept.
 */
export function checkpointed<Args extends unknown[], Result>(
  f: (...args: Args) => Result,
): (...args: Args) => Result {
  requireFunction('checkpointed', { f });
  return (...args) =>
    scoped(() =>
      isRecording() && tapeState().gradientDepth === 1 ? recordOnce(() => f(...args)) : f(...args),
    );
}
