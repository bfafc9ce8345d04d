import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireCount, requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { isTracing } from '@thalweg/engine';
import { type LoopBody, type LoopResults, type LoopSpec, runLoop, traceLoop } from '@thalweg/engine/internal';
import { type Bundle, bundle } from './bundle.js';
import { describe } from './gradients/describe.js';
import { isRecording, scoped } from './gradients/tape.js';
import { isKey } from './random/key.js';
import { type Flattened, flatten, flattenAt, isTensor } from './tree.js';

/** The options of {@link scan}. */
export interface ScanOptions<Rows> {
  /** How many times to run the body. Default the number of rows of `inputs`. */
  length?: number;
  /** Tensors, in any nesting, with one row for each iteration. */
  inputs?: Rows;
}

/** What one step of a scan gives. */
export interface ScanStep<State, Output> {
  readonly state: State;
  /** Tensors, in any nesting, to keep from this iteration. */
  readonly output?: Output;
}

/** The last state of a scan, and the outputs of all its steps, stacked. */
export interface ScanResult<State, Output> {
  readonly state: State;
  /** The outputs of all iterations, stacked on a new first axis. */
  readonly outputs: Output;
}

/** The iteration number is an int32. */
const MAX_LENGTH = 2 ** 31 - 1;

export function sameForm<State>(caller: string, initial: Bundle<State>, next: State): tf.Tensor[] {
  const { tensors, signature } = bundle(next);
  if (signature === initial.signature) return tensors;
  throw new ThalwegError(
    `${caller}: the state must keep its structure, shapes and types, and only its tensors and keys may change. ` +
      `It began as ${initial.signature}, and became ${signature}.`,
  );
}

/** The tensors of a tree that has a row for each iteration. Keys have no rows. */
function flattenRows<Tree>(role: string, tree: Tree): Flattened<Tree> {
  if (flattenAt(tree, isKey).leaves.length === 0) return flatten(tree);
  throw new ThalwegError(
    `scan: the ${role} cannot hold a key. Pass it in the state, or derive one with foldIn(key, index).`,
  );
}

/** With no iterations to run, one is run on zeros, only to learn the shapes of the outputs. */
function runNone(
  { carries, inputs }: LoopSpec<tf.Tensor>,
  body: LoopBody<tf.Tensor>,
): LoopResults<tf.Tensor> {
  const rows = inputs.map(({ shape, dtype }) => tf.zeros(shape.slice(1), dtype));
  const { outputs } = body(tf.scalar(0, 'int32'), [...carries], rows);
  return {
    carries: carries.map(tf.clone),
    outputs: outputs.map(({ shape, dtype }) => tf.zeros([0, ...shape], dtype)),
  };
}

/**
 * Runs `body` a fixed number of times, passing on a state of tensors and keys. It is given the state, the iteration
 * number as an int32 scalar, and that row of the inputs. In a compiled function the whole loop is one instruction,
 * unless a gradient is being taken through it, which unrolls it.
 */
export function scan<State, Output = undefined, Rows = undefined>(
  body: (state: State, index: tf.Scalar, row: Rows) => ScanStep<State, Output>,
  initial: State,
  { length, inputs, ...rest }: ScanOptions<Rows> = {},
): ScanResult<State, Output> {
  requireFunction('scan', { body });
  requireNoOtherOptions('scan', rest);
  const rows = flattenRows('inputs', inputs as Rows);
  const count = length ?? rows.leaves[0]?.shape[0];
  requireCount('scan', { length: count });
  if (count > MAX_LENGTH) throw new ThalwegError(`scan: length can be at most ${MAX_LENGTH}, got ${count}.`);
  const misfit = rows.leaves.find(({ shape }) => shape[0] !== count);
  if (misfit) throw new ThalwegError(`scan: every input must have ${count} rows, got ${describe(misfit)}.`);

  return scoped(() => {
    const start = bundle(initial);
    let output: Flattened<Output | undefined> = flatten(undefined);
    const step: LoopBody<tf.Tensor> = (index, carries, row) => {
      const result = body(start.rebuild(carries), index as tf.Scalar, rows.rebuild(row));
      if (typeof result !== 'object' || result === null || !('state' in result)) {
        throw new ThalwegError(`scan: the body must return { state, output }, got ${describe(result)}.`);
      }
      output = flattenRows('output', result.output);
      return { carries: sameForm('scan', start, result.state), outputs: output.leaves };
    };
    const run = count === 0 ? runNone : isTracing() && !isRecording() ? traceLoop : runLoop;
    const results = run({ count, guarded: false, carries: start.tensors, inputs: rows.leaves }, step);
    return { state: start.rebuild(results.carries), outputs: output.rebuild(results.outputs) as Output };
  });
}

/**
 * Applies `body` to a state of tensors and keys for as long as `condition` gives a true bool scalar. In a compiled
 * function the whole loop is one instruction, and no gradient can be taken through it.
 */
export function whileLoop<State>(
  condition: (state: State) => tf.Tensor,
  body: (state: State) => State,
  initial: State,
): State {
  requireFunction('whileLoop', { condition, body });
  if (isTracing() && isRecording()) {
    throw new ThalwegError(
      'whileLoop: a compiled function cannot take a gradient through it, since the number of iterations is not ' +
        'known. Use scan with a fixed length, or call it inside withoutGradient.',
    );
  }
  const test = (state: State): tf.Tensor => {
    const holds = condition(state);
    if (isTensor(holds) && holds.dtype === 'bool' && holds.rank === 0) return holds;
    throw new ThalwegError(`whileLoop: the condition must give a bool scalar, got ${describe(holds)}.`);
  };

  return scoped(() => {
    const start = bundle(initial);
    const spec = { count: MAX_LENGTH, guarded: true, carries: [test(initial), ...start.tensors], inputs: [] };
    const { carries } = (isTracing() ? traceLoop : runLoop)(spec, (_, [, ...current]) => {
      const next = body(start.rebuild(current));
      const tensors = sameForm('whileLoop', start, next);
      return { carries: [test(next), ...tensors], outputs: [] };
    });
    return start.rebuild(carries.slice(1));
  });
}
