import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import {
  pacer,
  requireCount,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { compile, scoped, valueAndGrad } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { assign, concatenate } from '../flat-vector.js';
import { trainable } from '../trainable.js';
import { descent, type Point } from './descent.js';
import { largestMagnitude } from './vectors.js';

/** Where L-BFGS is after a step. */
export interface LbfgsReport {
  /** How many steps are done. */
  readonly step: number;
  readonly loss: number;
  /** How often the loss and its gradient have been computed. */
  readonly evaluations: number;
}

/** Where L-BFGS ended, and why. */
export interface LbfgsResult extends LbfgsReport {
  /** The limit that was reached, or `stalled` if no lower loss can be found in float32. */
  readonly stopReason: 'gradientTolerance' | 'lossTolerance' | 'steps' | 'stalled';
}

/** The options of {@link lbfgs}. */
export interface LbfgsOptions {
  /** The variables to change. Those that are not `trainable` are left alone. */
  parameters: Module['parameters'];
  /** The most steps to take, each with its own line search. Default 100. */
  steps?: number;
  /** How many steps the estimate of curvature remembers. Default 10. */
  historySize?: number;
  /** Stops when no entry of the gradient is larger than this. Default 1e-7. */
  gradientTolerance?: number;
  /** Stops when a step lowers the loss by less than this share of it. Default 0. */
  lossTolerance?: number;
  /** Called after each step, with the parameters at that step. A promise that it returns is waited for. */
  onStep?: (report: LbfgsReport) => unknown;
  /** Stops between two steps, with the signal's reason as the error. */
  signal?: AbortSignal;
}

/** The loss as a function of one vector that holds all the variables. */
function evaluator(loss: () => tf.Tensor, variables: readonly tf.Variable[]): (x: Float64Array) => Point {
  const scalarLoss = (_: readonly tf.Variable[]): tf.Tensor => {
    const value = loss();
    if (value instanceof tf.Tensor && value.rank === 0) return value;
    throw new ThalwegError(`lbfgs: the loss must be a scalar, got ${describeValue(value)}. Take its mean.`);
  };
  const compiled = compile(() => valueAndGrad(scalarLoss)(variables));
  return (x) =>
    scoped(() => {
      assign(variables, x);
      const { value, grad } = compiled();
      return { x, value: value.dataSync()[0], gradient: concatenate(grad) };
    });
}

/**
 * Minimises a loss that is the same at every call, by L-BFGS with a strong Wolfe search. The loss and its gradient
 * are compiled, in float32; the search is in float64. However it ends, the parameters are those of the last step.
 */
export async function lbfgs(loss: () => tf.Tensor, options: LbfgsOptions): Promise<LbfgsResult> {
  const {
    parameters,
    steps = 100,
    historySize = 10,
    gradientTolerance = 1e-7,
    lossTolerance = 0,
    onStep = () => {},
    signal,
    ...rest
  } = { ...options };
  requireNoOtherOptions('lbfgs', rest);
  requireFunction('lbfgs', { loss, onStep });
  requireCount('lbfgs', { steps });
  requirePositiveCount('lbfgs', { historySize });
  requireNonNegative('lbfgs', { gradientTolerance, lossTolerance });
  // A variable that has two names is still one unknown.
  const variables = [...new Set(Object.values(trainable('lbfgs', parameters)))];
  const evaluateAt = evaluator(loss, variables);
  let evaluations = 0;
  const evaluate = (x: Float64Array): Point => {
    evaluations++;
    return evaluateAt(x);
  };

  let point = evaluate(concatenate(variables));
  if (!Number.isFinite(point.value + largestMagnitude(point.gradient))) {
    throw new ThalwegError(
      `lbfgs: at the start, ${Number.isFinite(point.value) ? 'the gradient is not finite' : `the loss is ${point.value}`}. ` +
        'Start elsewhere, and check the data for NaN and for very large values.',
      { code: 'diverged' },
    );
  }
  const iterates = descent(evaluate, point, historySize);
  const pace = pacer();
  let earlier = Number.POSITIVE_INFINITY;
  for (let step = 0; ; step++) {
    const result = (stopReason: LbfgsResult['stopReason']): LbfgsResult => ({
      step,
      loss: point.value,
      evaluations,
      stopReason,
    });
    if (largestMagnitude(point.gradient) <= gradientTolerance) return result('gradientTolerance');
    if (earlier - point.value < lossTolerance * Math.abs(point.value)) return result('lossTolerance');
    if (step === steps) return result('steps');
    signal?.throwIfAborted();
    earlier = point.value;
    try {
      const next = iterates.next().value;
      if (!next) return result('stalled');
      point = next;
    } finally {
      // The last trial of a search need not be its best.
      assign(variables, point.x);
    }
    await onStep({ step: step + 1, loss: point.value, evaluations });
    await pace();
  }
}
