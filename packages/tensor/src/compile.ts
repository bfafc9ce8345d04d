import * as tf from '@tensorflow/tfjs-core';

import { ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { isTracing, type PlanSummary } from '@thalweg/engine';
import { type Executable, isObserved, trace } from '@thalweg/engine/internal';

import { type Bundle, bundle } from './bundle.js';
import { isRecording, scoped } from './gradients/tape.js';
import { mapTree, withoutIdentities } from './tree.js';

/** A function that runs as a plan, which `inspect` describes. */
export interface Compiled<Args extends unknown[], Result> {
  (...args: Args): Result;
  /** What the function is compiled to for arguments like these. It does not run it. */
  inspect(...args: Args): PlanSummary;
}

interface Specialization<Result> {
  readonly executable: Executable;
  readonly rebuild: Bundle<Result>['rebuild'];
}

/** Plans kept for each function. The one that was used longest ago makes way. */
const PLAN_LIMIT = 32;

function specialize<Args extends unknown[], Result>(
  f: (...args: Args) => Result,
  args: Bundle<Args>,
): Specialization<Result> {
  const runs: Bundle<Result>[] = [];
  const executable = trace((inputs) => {
    const result = f(...args.rebuild(inputs));
    if (result instanceof Promise) {
      throw new ThalwegError('compile: the function must be synchronous, but it returned a promise.');
    }
    const returned = bundle(result);
    runs.push(returned);
    return returned.tensors;
  }, args.tensors);
  const [first, second] = runs.map(({ signature }) => withoutIdentities(signature));
  if (first !== second) {
    throw new ThalwegError(
      `compile: two runs of the function differed: one gave ${first}, and the next ${second}. A plan freezes ` +
        'whatever is not a tensor or a key, so compute that outside it.',
    );
  }
  return { executable, rebuild: runs[0].rebuild };
}

/**
 * The same function, run as one fused plan for each shape of its arguments. Arguments and results are tensors and
 * keys, in any nesting of arrays and plain objects; any other argument is fixed, and each new value is a new plan.
 * Variables are read and assigned at each call. Whatever else `f` refers to is frozen when it is first called.
 *
 * On a backend other than the engine nothing is fused: the plan is an optimised list of that backend's kernels.
 * Inside another compiled function, or under a gradient, it simply calls `f`.
 */
export function compile<Args extends unknown[], Result>(
  f: (...args: Args) => Result,
): Compiled<Args, Result> {
  requireFunction('compile', { f });
  const plans = new Map<string, Specialization<Result>>();
  const planFor = (args: Bundle<Args>): Specialization<Result> => {
    const label = `${tf.getBackend()} ${args.signature}`;
    const plan = plans.get(label) ?? specialize(f, args);
    plans.delete(label);
    plans.set(label, plan);
    if (plans.size > PLAN_LIMIT) plans.delete(plans.keys().next().value as string);
    return plan;
  };
  const canCompile = (): boolean => !isObserved() && !isTracing() && !isRecording();

  const call = (...args: Args): Result =>
    scoped(() => {
      if (!canCompile()) return mapTree(tf.clone, f(...args));
      const given = bundle(args);
      const { executable, rebuild } = planFor(given);
      return rebuild(executable.run(given.tensors));
    });
  const inspect = (...args: Args): PlanSummary => {
    if (canCompile()) return scoped(() => planFor(bundle(args)).executable.summary);
    throw new ThalwegError('inspect: there is a plan only outside traces, gradients and observeKernels.');
  };
  return Object.assign(call, { inspect });
}
