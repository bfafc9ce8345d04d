import * as tf from '@tensorflow/tfjs-core';
import { isTracing } from '@thalweg/engine';
import {
  type Executable,
  isObserved,
  isSameComputation,
  type Survey,
  survey,
  traceSurveyed,
} from '@thalweg/engine/internal';
import { type Bundle, bundle } from './bundle.js';
import { isRecording, scoped } from './gradients/tape.js';
import { flatten, mapTree } from './tree.js';

interface Entry extends Omit<Survey, 'captured'> {
  readonly label: string;
  readonly executable: Executable;
  readonly rebuild: Bundle<unknown>['rebuild'];
}

/** Plans kept in all. The one that was used longest ago makes way. */
const PLAN_LIMIT = 64;

const plans = new WeakMap<tf.KernelBackend, Entry[]>();

/** Runs `f` as the plan that is kept for this name, survey and form of arguments. Inside a trace it calls `f`. */
export function callSurveyed<Args, Result>(
  name: string,
  { captured, ...found }: Survey,
  f: (args: Args) => Result,
  args: Args,
): Result {
  if (isTracing()) return f(args);
  const given = bundle(args);
  const label = `${name} ${given.signature}`;
  const specialize = (): Entry => {
    let rebuild: Entry['rebuild'] = () => undefined;
    const flat = (inputs: tf.Tensor[]): tf.Tensor[] => {
      const returned = bundle(f(given.rebuild(inputs)));
      rebuild = returned.rebuild;
      return returned.tensors;
    };
    const executable = traceSurveyed(flat, given.tensors, captured);
    return { ...found, label, executable, rebuild };
  };
  const fits = (entry: Entry): boolean =>
    entry.label === label &&
    isSameComputation(entry, found) &&
    entry.hostFunctions.every((compute, i) => compute === found.hostFunctions[i]);

  const kept = plans.get(tf.backend()) ?? [];
  const entry = kept.find(fits) ?? specialize();
  plans.set(tf.backend(), [entry, ...kept.filter((other) => other !== entry)].slice(0, PLAN_LIMIT));
  return entry.rebuild(entry.executable.run([...given.tensors, ...captured.map(tf.clone)])) as Result;
}

/**
 * Gives `f(args)` from a plan, for an `f` that is built round a caller's functions, which may be new closures at each
 * call. `probe` calls each of them once, and is traced at every call. A plan is used again if the probe computes the
 * same thing, and is given the tensors that the closures hold now. `name` must tell apart whatever else `f` depends on.
 *
 * Inside a compiled function, or under a gradient, it simply calls `f`.
 */
export function callCompiled<Args, Result>(
  { name, probe }: { name: string; probe: (args: Args) => unknown },
  f: (args: Args) => Result,
  args: Args,
): Result {
  return scoped(() => {
    if (isObserved() || isTracing() || isRecording()) return mapTree(tf.clone, f(args));
    const { tensors, rebuild } = bundle(args);
    const found = survey((inputs) => flatten(probe(rebuild(inputs))).leaves, tensors);
    return callSurveyed(name, found, f, args);
  });
}
