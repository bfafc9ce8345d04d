import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError, type VectorLike } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { defineModule, parameter } from '@thalweg/layers';
import { scoped } from '@thalweg/tensor';
import { describeValue, ensureInit } from '@thalweg/tensor/internal';
import { type LbfgsOptions, lbfgs } from '@thalweg/train';
import { hostRows, type Rows, requireRowsOf, sliceRows } from '../rows.js';
import { gaussianUnits } from '../units/gaussian.js';
import { crossEntropy, readLabels, requireClasses } from './class-labels.js';

/** The options of {@link fitLogisticRegression}. */
export interface LogisticRegressionOptions extends Pick<LbfgsOptions, 'onStep' | 'signal'> {
  /** Default one more than the greatest label. */
  classes?: number;
  /** Adds ½ l2 ΣW² to the mean cross-entropy. It is 1/(C·rows) for scikit-learn's C. Default 1/rows. */
  l2?: number;
  /** The most steps of L-BFGS. Default 500. */
  steps?: number;
}

/** `forward` gives the logits, x W + b. */
export interface LogisticRegression extends Module {
  readonly classes: number;
  /** `[n, classes]`. */
  labelProbabilities(features: tf.Tensor): tf.Tensor;
}

const NAME = 'fitLogisticRegression';

/** One that has learned nothing, and gives every class the same probability. */
export function logisticRegression(inputs: number, classes: number): LogisticRegression {
  const weight = parameter(() => tf.zeros([inputs, classes]));
  const bias = parameter(() => tf.zeros([classes]));
  const module = defineModule({ weight, bias }, (x) => {
    if (x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === 2 && x.shape[1] === inputs)
      return tf.add(tf.matMul(x, weight), bias);
    throw new ThalwegError(
      `logistic regression: expected float32 features of shape [n, ${inputs}], got ${describeValue(x)}.`,
    );
  });
  return { ...module, classes, labelProbabilities: (x) => tf.tidy(() => tf.softmax(module.forward(x))) };
}

/** Multinomial logistic regression by L-BFGS, as on the hidden means of a machine. */
export async function fitLogisticRegression(
  features: Rows,
  labels: VectorLike,
  options: LogisticRegressionOptions = {},
): Promise<LogisticRegression> {
  const { classes: stated, l2: penalty, steps = 500, onStep, signal, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  if (stated !== undefined) requireClasses(NAME, stated);
  const rows = hostRows(NAME, features);
  requireRowsOf(NAME, rows, gaussianUnits(Math.max(1, rows.width)));
  const truths = readLabels(NAME, labels, rows.count, stated);
  if (truths.every((label) => label === truths[0]))
    throw new ThalwegError(`${NAME}: it takes rows of two classes or more, and every label is ${truths[0]}.`);
  const l2 = penalty ?? 1 / rows.count;
  requireNonNegative(NAME, { l2 });
  await ensureInit();

  const model = logisticRegression(rows.width, stated ?? 1 + truths.reduce((a, b) => Math.max(a, b)));
  const { weight, bias } = model.parameters;
  // Centred features have the same optimum, as the bias goes free, and reach it in far fewer steps.
  const held = scoped(() => {
    const x = sliceRows(rows, 0, rows.count);
    const center = tf.mean(x, 0, true);
    return { center, x: tf.sub(x, center), y: tf.tensor1d(truths) };
  });
  const loss = (): tf.Tensor =>
    tf.add(crossEntropy(model.forward(held.x), held.y), tf.mul(l2 / 2, tf.sum(tf.square(weight))));
  try {
    await lbfgs(loss, { parameters: model.parameters, steps, onStep, signal });
    scoped(() => bias.assign(tf.squeeze(model.forward(tf.neg(held.center)), [0])));
    return model;
  } catch (error) {
    model.dispose();
    throw error;
  } finally {
    tf.dispose(held);
  }
}
