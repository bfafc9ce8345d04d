import * as tf from '@tensorflow/tfjs-core';

import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { isObserved, isSameComputation, type Survey, survey } from '@thalweg/engine/internal';

import { bundle } from './bundle.js';
import { callSurveyed } from './call-compiled.js';
import { type Iteration, reverseIteration, reverseLoop } from './gradients/reverse-loop.js';
import {
  isRecording,
  saveCopy,
  scoped,
  type TapeNode,
  tapeState,
  withHandlesOpen,
  withoutGradient,
} from './gradients/tape.js';
import { type ScanResult, type ScanStep, sameForm, scan, whileLoop } from './loops.js';
import { type Flattened, flatten } from './tree.js';

interface Loop {
  /** Tells apart loops whose iterations are alike. */
  readonly name: string;
  readonly iterate: Iteration;
  readonly condition?: (carries: readonly tf.Tensor[]) => tf.Tensor;
  /** Gives the last carries and then the stacked outputs, and the number of iterations. */
  readonly run: (initial: tf.Tensor[]) => { results: tf.Tensor[]; count: tf.Tensor };
}

interface LoopSurvey extends Survey {
  /** The variables and older tensors through which a gradient leaves the loop. */
  readonly targets: readonly tf.Tensor[];
  /** Which data the loop read, and which handles the gradients go to. */
  readonly identities: readonly unknown[];
}

/** An observer must see every kernel, and the reverse of a loop has no gradient itself. */
function canCheckpoint(): boolean {
  return !isObserved() && isRecording() && tapeState().gradientDepth === 1;
}

/** Surveys one iteration and its gradient. */
function surveyLoop({ iterate, condition }: Loop, initial: readonly tf.Tensor[]): LoopSurvey {
  const index = tf.scalar(0, 'int32');
  let targets: tf.Tensor[] = [];
  const targetsOf = (nodes: readonly TapeNode[]): tf.Tensor[] => {
    const inputs = new Set(nodes.flatMap((node) => Object.values(node.inputs)));
    targets = [...inputs].filter((x): x is tf.Tensor => x?.dtype === 'float32' && x.id < index.id);
    return targets;
  };
  // Any seed would do. Unlike a clone, a reshape shows the survey which value each result is.
  const seedOf = (result: tf.Tensor): tf.Tensor => tf.reshape(result, result.shape);
  const probe = ([at, ...carries]: tf.Tensor[]): tf.Tensor[] => [
    ...reverseIteration(iterate, carries, at, seedOf, targetsOf),
    ...(condition ? [condition(carries)] : []),
  ];
  const found = survey(probe, [index, ...initial]);
  const data = [...found.captured, ...targets].map(({ dataId }) => dataId);
  return { ...found, targets, identities: [...data, ...targets] };
}

function requireUnchanged(before: LoopSurvey, now: LoopSurvey): void {
  if (isSameComputation(before, now) && before.identities.every((x, i) => x === now.identities[i])) return;
  throw new ThalwegError(
    'Cannot compute gradient: it runs the body of a loop or the field of a solve again, and that has changed. ' +
      'Hold what the function refers to in a const, and draw random numbers from a key.',
  );
}

/** Runs a loop off the tape, and puts one node there whose gradient is the loop's reverse. */
function recordLoop(loop: Loop, inputs: tf.Tensor[]): tf.Tensor[] {
  const node = withoutGradient((): TapeNode => {
    const found = surveyLoop(loop, inputs);
    const { targets, captured } = found;
    const forward = callSurveyed(loop.name, found, loop.run, inputs);
    const saved = [forward.count, ...inputs, ...captured].map(saveCopy);
    const [count, initial] = [saved[0], saved.slice(1, 1 + inputs.length)];
    const backward = (gradients: tf.Tensor[]): tf.Tensor[] => {
      const now = surveyLoop(loop, initial);
      requireUnchanged(found, now);
      const reverse = (args: Parameters<typeof reverseLoop>[2]): tf.Tensor[] =>
        reverseLoop(loop.iterate, targets, args);
      return callSurveyed('reverse', now, reverse, { initial, count, gradients });
    };
    return {
      kernelName: 'loop',
      inputs: Object.fromEntries([...inputs, ...targets].entries()),
      outputs: forward.results.map(tf.clone),
      saved,
      gradient: (dys) =>
        withHandlesOpen([...captured, ...targets], () => backward(dys)).map((dx) => () => dx),
    };
  });
  tapeState().activeTape.push(node);
  return node.outputs;
}

/**
 * {@link whileLoop} with an exact gradient, with respect to the first state and whatever the body refers to. The
 * gradient is one more compiled loop, which holds 16 states however many iterations there were. It calls `body` again.
 * A second derivative records every iteration instead, and cannot be compiled.
 */
export function checkpointedWhileLoop<State>(
  condition: (state: State) => tf.Tensor,
  body: (state: State) => State,
  initial: State,
): State {
  const caller = 'checkpointedWhileLoop';
  requireFunction(caller, { condition, body });
  if (!canCheckpoint()) return whileLoop(condition, body, initial);
  return scoped(() => {
    const start = bundle(initial);
    const advance = (carries: readonly tf.Tensor[]): tf.Tensor[] =>
      sameForm(caller, start, body(start.rebuild(carries)));
    const holds = (carries: readonly tf.Tensor[]): tf.Tensor => condition(start.rebuild(carries));
    const loop: Loop = {
      name: caller,
      iterate: (carries) => ({ carries: advance(carries), outputs: [] }),
      condition: holds,
      run: (first) =>
        whileLoop(
          ({ results }) => holds(results),
          ({ results, count }) => ({
            results: advance(results),
            count: tf.add(count, tf.scalar(1, 'int32')),
          }),
          { results: first, count: tf.scalar(0, 'int32') as tf.Tensor },
        ),
    };
    return start.rebuild(recordLoop(loop, start.tensors));
  });
}

/** {@link scan}, with a gradient like that of {@link checkpointedWhileLoop} where `scan` would unroll. */
export function checkpointedScan<State, Output = undefined>(
  body: (state: State, index: tf.Scalar) => ScanStep<State, Output>,
  initial: State,
  { length, ...rest }: { length: number },
): ScanResult<State, Output> {
  const caller = 'checkpointedScan';
  requireFunction(caller, { body });
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { length });
  if (!canCheckpoint()) return scan(body, initial, { length });
  return scoped(() => {
    const start = bundle(initial);
    let output: Flattened<Output | undefined> = flatten(undefined);
    const iterate: Iteration = (carries, index) => {
      const next = body(start.rebuild(carries), index as tf.Scalar);
      output = flatten(next.output);
      return { carries: sameForm(caller, start, next.state), outputs: output.leaves };
    };
    const step = (carries: tf.Tensor[], index: tf.Tensor): ScanStep<tf.Tensor[], tf.Tensor[]> => {
      const next = iterate(carries, index);
      return { state: [...next.carries], output: [...next.outputs] };
    };
    const run: Loop['run'] = (first) => {
      const { state, outputs } = scan(step, first, { length });
      return { results: [...state, ...outputs], count: tf.scalar(length, 'int32') };
    };
    const results = recordLoop({ name: `${caller} ${length}`, iterate, run }, start.tensors);
    const width = start.tensors.length;
    return { state: start.rebuild(results), outputs: output.rebuild(results.slice(width)) as Output };
  });
}
