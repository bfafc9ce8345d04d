import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Module, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { countColumns, sliceColumns } from '../columns.js';
import { defineModule, type Parts, parameter } from '../module.js';

/** An output rescaling is called as `forward(y, { input: x })`, and keeps the shape of y. */
export interface RescalingContext extends ForwardContext {
  /** The x that a network made y from, with the same leading axes. */
  readonly input?: tf.Tensor;
}

/** The options of {@link rescaleInputs}. */
export interface RescaleInputsOptions {
  /** The column to divide the others by. Default 0. */
  index?: number;
}

/** The options of {@link rescaleByInput}. */
export interface RescaleByInputOptions {
  /** The column of the input to multiply by. Default 0. */
  index?: number;
  /** Whether a learned scalar is added. Default false. */
  bias?: boolean;
}

/** The options of {@link scalarExponentialRescaling}. */
export interface ScalarExponentialRescalingOptions {
  /** The column of the input, such as time, that scales every output. By default column i scales output i. */
  index?: number;
}

/** The options of {@link diagonalExponentialRescaling}. */
export interface DiagonalExponentialRescalingOptions {
  /** How many columns the input and the output both have. */
  features: number;
}

function columnAt(caller: string, x: tf.Tensor, index: number): tf.Tensor {
  if (index < countColumns(caller, x)) return sliceColumns(x, index);
  throw new ThalwegError(
    `${caller}: index ${index} needs an input of ${index + 1} or more columns, got ${describeValue(x)}. ` +
      'Columns count from 0.',
  );
}

function outputRescaling(
  caller: string,
  parts: Parts,
  rescale: (y: tf.Tensor, x: tf.Tensor) => tf.Tensor,
): Module<RescalingContext> {
  return defineModule<RescalingContext>(parts, (y, { input }) => {
    countColumns(caller, y, 'the output to rescale');
    countColumns(caller, input, 'the input in forward(output, { input })');
    const x = input as tf.Tensor;
    if (tf.util.arraysEqual(x.shape.slice(0, -1), y.shape.slice(0, -1))) return rescale(y, x);
    throw new ThalwegError(
      `${caller}: the input and the output must have the same rows, got ${describeValue(x)} and ` +
        `${describeValue(y)}. They may differ in the last axis alone.`,
    );
  });
}

/**
 * (x₁/xᵢ, …, xᵢ, …, xₙ/xᵢ) for i = `index`. Before a network and {@link rescaleByInput}, it makes a function that is
 * homogeneous of degree 1 easy to learn: the network need only ignore column i.
 */
export function rescaleInputs({ index = 0, ...rest }: RescaleInputsOptions = {}): Module {
  requireNoOtherOptions('rescaleInputs', rest);
  requireCount('rescaleInputs', { index });
  return defineModule({}, (x) => {
    const scale = columnAt('rescaleInputs', x, index);
    const ratios = (start: number, end: number): tf.Tensor[] =>
      start < end ? [tf.div(sliceColumns(x, start, end - start), scale)] : [];
    return tf.concat([...ratios(0, index), scale, ...ratios(index + 1, x.shape[x.rank - 1])], -1);
  });
}

/** xᵢ y + b for i = `index`, row by row. The optional `bias` b is `[1]`, and starts at 1. */
export function rescaleByInput({
  index = 0,
  bias: hasBias = false,
  ...rest
}: RescaleByInputOptions = {}): Module<RescalingContext> {
  const caller = 'rescaleByInput';
  requireNoOtherOptions(caller, rest);
  requireCount(caller, { index });
  requireBoolean(caller, { bias: hasBias });
  const bias = hasBias ? parameter(() => tf.ones([1])) : undefined;
  return outputRescaling(caller, { bias }, (y, x) => {
    const scaled = tf.mul(columnAt(caller, x, index), y);
    return bias ? tf.add(scaled, bias) : scaled;
  });
}

/** exp(w x) ⊙ y, with one learned rate of growth. `weight` is `[1]`, and starts at 0, where y is unchanged. */
export function scalarExponentialRescaling({
  index,
  ...rest
}: ScalarExponentialRescalingOptions = {}): Module<RescalingContext> {
  const caller = 'scalarExponentialRescaling';
  requireNoOtherOptions(caller, rest);
  if (index !== undefined) requireCount(caller, { index });
  const weight = parameter(() => tf.zeros([1]));
  return outputRescaling(caller, { weight }, (y, input) => {
    const x = index === undefined ? input : columnAt(caller, input, index);
    if (x.shape.at(-1) === 1 || x.shape.at(-1) === y.shape.at(-1))
      return tf.mul(tf.exp(tf.mul(weight, x)), y);
    throw new ThalwegError(
      `${caller}: the input must have one column or as many as the output, got ${describeValue(x)} and ` +
        `${describeValue(y)}. Choose a column with \`index\`.`,
    );
  });
}

/** exp(wᵢ xᵢ) yᵢ, with a learned rate for each column. `weight` is `[features]`, and starts at 0. */
export function diagonalExponentialRescaling({
  features,
  ...rest
}: DiagonalExponentialRescalingOptions): Module<RescalingContext> {
  const caller = 'diagonalExponentialRescaling';
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { features });
  const weight = parameter(() => tf.zeros([features]));
  return outputRescaling(caller, { weight }, (y, x) => {
    if ([x, y].every(({ shape }) => shape.at(-1) === features)) return tf.mul(tf.exp(tf.mul(weight, x)), y);
    throw new ThalwegError(
      `${caller}: the input and the output must both be [..., ${features}], got ${describeValue(x)} and ` +
        `${describeValue(y)}. Change \`features\`, or use scalarExponentialRescaling.`,
    );
  });
}
