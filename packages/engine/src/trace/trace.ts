import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { activeBackend } from '../backend/backend.js';
import { specOf, type TensorSpec } from '../backend/words.js';
import { sameWords } from '../graph/graph.js';
import { sameShape } from '../graph/layout.js';
import { Recorder } from '../replay/recorder.js';
import { withTracer } from './active.js';
import { isObserved } from './observe.js';
import type { PlanSummary, Program, Recording } from './recording.js';
import { Tracer } from './tracer.js';
import { allVariables, watchVariables, withStandIns } from './variables.js';

/** A function compiled for inputs of certain shapes and types. */
export interface Executable {
  readonly summary: PlanSummary;
  run(inputs: readonly tf.Tensor[]): tf.Tensor[];
}

export type FlatFunction = (inputs: tf.Tensor[]) => readonly tf.Tensor[];

interface Trace {
  readonly tracer: Recording;
  /** For the inputs, then for every variable. */
  readonly parameters: unknown[];
  /** The function's results, then the new values of `assigned`. */
  readonly results: unknown[];
  readonly specs: TensorSpec[];
  readonly assigned: tf.Variable[];
}

function requireNumbers(specs: readonly TensorSpec[]): void {
  if (specs.some(({ dtype }) => dtype === 'string')) {
    throw new ThalwegError('compile: string tensors cannot go in or come out. Encode them as int32 first.');
  }
}

/** The profiler and debug mode read the result of every kernel, and traced results have no values. */
function unobserved(body: () => void): void {
  const { state } = tf.engine();
  const flags = tf.env().getFlags();
  const [wasProfiling, wasDebugging] = [state.profiling, tf.env().getBool('DEBUG')];
  state.profiling = false;
  flags.DEBUG = false;
  try {
    body();
  } finally {
    state.profiling = wasProfiling;
    flags.DEBUG = wasDebugging;
  }
}

/** Runs `f` once, and sends its kernels to `tracer`. */
export function record(
  tracer: Recording,
  f: FlatFunction,
  inputs: readonly TensorSpec[],
  variables: tf.Variable[],
): Trace {
  const given = [...inputs, ...variables];
  const parameters = given.map((spec) => tracer.parameter(spec));
  let trace: Trace | undefined;
  const run = (): void => {
    const tensors = parameters.map((value, i) => tracer.tensor(value, given[i]));
    trace = withStandIns(variables, tensors.slice(inputs.length), () => {
      const changes = watchVariables();
      const returned = f(tensors.slice(0, inputs.length));
      const assigned = changes();
      const outputs = [...returned, ...assigned];
      requireNumbers(outputs);
      return {
        tracer,
        parameters,
        results: outputs.map((output) => tracer.read(output)),
        specs: outputs.map(specOf),
        assigned,
      };
    });
  };
  try {
    unobserved(() => tracer.during(() => withTracer(tracer, () => tf.tidy(run))));
  } finally {
    // A variable that the function made has failed the trace, and would be left without values.
    const before = new Set(variables);
    tf.dispose(allVariables().filter((variable) => !before.has(variable) && !tracer.isKnown(variable)));
  }
  return trace as Trace;
}

function requireSameLog({ log: first }: Recording, { log: second }: Recording): void {
  const isSame = (a: string | Int32Array, b: string | Int32Array): boolean =>
    typeof a === 'string' || typeof b === 'string' ? a === b : sameWords(a, b);
  if (first.length === second.length && first.every((event, i) => isSame(event, second[i]))) return;
  throw new ThalwegError(
    'compile: two runs of the function differed, so it draws on something that a plan would freeze, such as ' +
      'tf.randomNormal, tf.dropout, Math.random or a counter. Pass a key and draw with normal(key, shape), ' +
      'uniform or bernoulli; pass other changing values as tensors.',
  );
}

function requireFit(inputs: readonly TensorSpec[], wanted: readonly TensorSpec[]): void {
  const fits = ({ shape, dtype }: TensorSpec, i: number): boolean =>
    dtype === wanted[i].dtype && sameShape(shape, wanted[i].shape);
  if (inputs.length === wanted.length && inputs.every(fits)) return;
  const list = (specs: readonly TensorSpec[]): string =>
    specs.map(({ shape, dtype }) => `${dtype}[${shape.join(', ')}]`).join(', ');
  throw new ThalwegError(
    `run: the function was compiled for (${list(wanted)}), got (${list(inputs)}). Trace it again for these.`,
  );
}

function executable(
  { summary, execute }: Program,
  wanted: readonly TensorSpec[],
  variables: readonly (tf.Variable | undefined)[],
  assigned: readonly tf.Variable[],
): Executable {
  const involved = [...variables.filter((variable) => variable !== undefined), ...assigned];
  return {
    summary,
    run(inputs) {
      requireFit(inputs, wanted);
      const given = [...inputs, ...variables] as tf.Tensor[];
      if (inputs.some(({ isDisposed }) => isDisposed) || involved.some(({ isDisposed }) => isDisposed)) {
        throw new ThalwegError(
          'compile: an argument, or a variable that the function uses, has been disposed.',
        );
      }
      const results = execute(given);
      const updates = results.splice(results.length - assigned.length);
      for (const [i, update] of updates.entries()) {
        assigned[i].assign(update);
        update.dispose();
      }
      return results;
    },
  };
}

/**
 * Compiles `f` for inputs like these: on the engine to a fused plan, and on any other backend to a list of its kernels.
 * Variables are read, and assigned, at each run. `f` is called twice, on tensors without values, to find out if it
 * draws on anything that would be frozen.
 */
export function trace(f: FlatFunction, inputs: readonly TensorSpec[]): Executable {
  requireNumbers(inputs);
  const backend = activeBackend();
  const variables = allVariables();
  const recordOnce = (): Trace =>
    record(backend ? new Tracer(backend) : new Recorder(), f, inputs, variables);
  const { tracer, parameters, results, specs, assigned } = recordOnce();
  requireSameLog(tracer, recordOnce().tracer);

  const program = tracer.finish(parameters, results, specs);
  const used = new Set(program.usedInputs);
  const read = variables.map((variable, i) => (used.has(inputs.length + i) ? variable : undefined));
  return executable(program, inputs.map(specOf), read, assigned);
}

/** Whether the engine's own kernels can be called: it is the active backend, and no one observes its kernels. */
export function canFuse(): boolean {
  return activeBackend() !== undefined && !isObserved();
}
