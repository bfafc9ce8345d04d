import * as tf from '@tensorflow/tfjs-core';
import { type Module, type NamedTensors, ThalwegError } from '@thalweg/core';
import {
  pacer,
  requireCount,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositive,
} from '@thalweg/core/internal';
import { compile, scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { assign, concatenate } from '../flat-vector.js';
import { largestMagnitude } from '../lbfgs/vectors.js';
import { trainable } from '../trainable.js';
import { descend, largestCurvature, type Point } from './descent.js';
import { automaticJacobian, givenJacobian, requireRowWise, rowCount, rowWiseJacobian } from './jacobian.js';
import { normalEquations } from './normal-equations.js';

/** Where Levenberg–Marquardt is after a step. */
export interface LevenbergMarquardtReport {
  /** How many steps are done. */
  readonly step: number;
  /** The mean of the squared residuals. */
  readonly loss: number;
  /** How often the residuals have been computed. */
  readonly evaluations: number;
}

/** Where Levenberg–Marquardt ended, and why. */
export interface LevenbergMarquardtResult extends LevenbergMarquardtReport {
  /** The limit that was reached, or `stalled` if no lower loss can be found in float32. */
  readonly stopReason: 'targetLoss' | 'gradientTolerance' | 'lossTolerance' | 'steps' | 'stalled';
}

/** The options of {@link levenbergMarquardt}. */
export interface LevenbergMarquardtOptions<Data = undefined> {
  /** The variables to change. Those that are not `trainable` are left alone. */
  parameters: Module['parameters'];
  /**
   * The argument of the residuals: tensors, in any nesting, with the same number of rows. Each row's residuals must come
   * from that row alone, which makes the Jacobian many times cheaper.
   */
  data?: Data;
  /** Gives `[residuals, ...shape]` for each trainable parameter, by name. Default automatic differentiation. */
  jacobian?: (data: Data) => NamedTensors;
  /** The most steps to take, each with one Jacobian. Default 100. */
  steps?: number;
  /** The first λ, as a share of the largest entry of JᵀJ. Lower it for a start near the answer. Default 1e-3. */
  damping?: number;
  /** Stops when the loss is this or less. Default 0. */
  targetLoss?: number;
  /** Stops when no entry of the loss's gradient is larger than this. Default 0. */
  gradientTolerance?: number;
  /** Stops when a step lowers the loss by less than this share of it, and by less than the step before. Default 0. */
  lossTolerance?: number;
  /** Called after each step, with the parameters at that step. A promise that it returns is waited for. */
  onStep?: (report: LevenbergMarquardtReport) => unknown;
  /** Stops between two steps, with the signal's reason as the error. */
  signal?: AbortSignal;
}

const CALLER = 'levenbergMarquardt';
const MOST_UNKNOWNS = 4000;
const MOST_JACOBIAN_ENTRIES = 50_000_000;

function asVector<Data>(residuals: (data: Data) => tf.Tensor): (data: Data) => tf.Tensor {
  return (data) => {
    const value = residuals(data);
    if (value instanceof tf.Tensor && value.dtype === 'float32' && value.rank > 0 && value.size > 0) {
      return tf.reshape(value, [-1]);
    }
    throw new ThalwegError(
      `${CALLER}: the residuals must be a float32 tensor with one or more axes and entries, got ` +
        `${describeValue(value)}. Return the differences themselves, not their mean square.`,
    );
  };
}

function requireSmall(what: string, amount: number, most: number): void {
  if (amount > most)
    throw new ThalwegError(`${CALLER}: it takes up to ${most} ${what}, got ${amount}. Use lbfgs.`);
}

function notFinite(what: string, step: number): ThalwegError {
  return new ThalwegError(
    `${CALLER}: ${step === 0 ? 'at the start' : `after step ${step}`}, ${what} not finite. Start elsewhere, and ` +
      'check the data for NaN and for very large values.',
    { code: 'diverged' },
  );
}

/**
 * Minimises the mean square of residuals that are the same at every call. Each step solves (JᵀJ + λ I) δ = −Jᵀr in
 * float64, from residuals and a Jacobian that are compiled in float32. However it ends, the parameters are those of
 * the last step.
 */
export async function levenbergMarquardt<Data = undefined>(
  residuals: (data: Data) => tf.Tensor,
  options: LevenbergMarquardtOptions<Data>,
): Promise<LevenbergMarquardtResult> {
  const {
    parameters,
    data,
    jacobian,
    steps = 100,
    damping: firstDamping = 1e-3,
    targetLoss = 0,
    gradientTolerance = 0,
    lossTolerance = 0,
    onStep = () => {},
    signal,
    ...rest
  } = { ...options };
  requireNoOtherOptions(CALLER, rest);
  requireFunction(CALLER, { residuals, onStep, ...(jacobian !== undefined && { jacobian }) });
  requireCount(CALLER, { steps });
  requirePositive(CALLER, { damping: firstDamping });
  requireNonNegative(CALLER, { targetLoss, gradientTolerance, lossTolerance });
  if (data !== undefined) rowCount(data);
  // A variable that has two names is still one unknown.
  const variables = [...new Set(Object.values(trainable(CALLER, parameters)))].filter(({ size }) => size > 0);
  const start = concatenate(variables);
  requireSmall('unknowns', start.length, MOST_UNKNOWNS);

  const vector = asVector(residuals);
  const compiledVector = compile(vector);
  const read = (f: (data: Data) => tf.Tensor): Float32Array =>
    scoped(() => f(data as Data).dataSync() as Float32Array);
  let evaluations = 0;
  const evaluate = (x: Float64Array): Point => {
    evaluations++;
    assign(variables, x);
    const values = read(compiledVector);
    return { x, residuals: values, loss: values.reduce((sum, r) => sum + r * r, 0) / values.length };
  };
  let point = evaluate(start);
  const count = point.residuals.length;
  requireSmall('entries in the Jacobian', count * start.length, MOST_JACOBIAN_ENTRIES);
  if (!Number.isFinite(point.loss)) throw notFinite('the residuals are', 0);
  const isRowWise = data !== undefined && !jacobian;
  const compiledJacobian = compile((rows: Data) => {
    if (jacobian) return givenJacobian(jacobian(rows), parameters, variables, count);
    if (isRowWise) return rowWiseJacobian(vector, rows, variables, count);
    return automaticJacobian(() => vector(rows), variables, count);
  });

  const pace = pacer();
  let [earlierFall, fall] = [0, 0];
  let damping: number | undefined;
  for (let step = 0; ; step++) {
    const result = (stopReason: LevenbergMarquardtResult['stopReason']): LevenbergMarquardtResult => ({
      step,
      loss: point.loss,
      evaluations,
      stopReason,
    });
    if (point.loss <= targetLoss) return result('targetLoss');
    // Steps that are small but growing are only held back by the damping.
    if (fall < Math.min(earlierFall, lossTolerance * point.loss)) return result('lossTolerance');
    if (step === steps) return result('steps');
    signal?.throwIfAborted();
    const matrix = read(compiledJacobian);
    if (isRowWise && step === 0) requireRowWise(matrix, () => vector(data), variables, count);
    const equations = normalEquations(matrix, point.residuals);
    const gradient = (2 * largestMagnitude(equations.slope)) / count;
    if (!Number.isFinite(gradient)) throw notFinite('the Jacobian is', step);
    if (gradient <= gradientTolerance) return result('gradientTolerance');
    damping ??= firstDamping * largestCurvature(equations);
    try {
      const move = descend(evaluate, { point, damping }, equations);
      if (!move) return result('stalled');
      [earlierFall, fall] = [fall, point.loss - move.point.loss];
      ({ point, damping } = move);
    } finally {
      assign(variables, point.x);
    }
    await onStep({ step: step + 1, loss: point.loss, evaluations });
    await pace();
  }
}
