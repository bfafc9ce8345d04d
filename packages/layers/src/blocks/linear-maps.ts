import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { affine, namedLinear, requireWidth } from '../linear.js';
import { defineModule } from '../module.js';
import type { LinearMapOptions } from './block.js';

/** The options of {@link lassoLinear} and {@link ridgeLinear}. */
export interface PenalizedLinearOptions extends LinearMapOptions {
  /** Multiplies the penalty. Default 1. */
  strength?: number;
}

/** A linear map with a penalty on its weight. */
export interface PenalizedLinear extends Module {
  penalty(): tf.Scalar;
}

function penalizedLinear(
  caller: string,
  { strength = 1, ...options }: PenalizedLinearOptions,
  cost: (weight: tf.Tensor) => tf.Tensor,
): PenalizedLinear {
  requireNonNegative(caller, { strength });
  const layer = namedLinear(caller, options);
  return { ...layer, penalty: () => tf.tidy(() => tf.mul(tf.sum(cost(layer.parameters.weight)), strength)) };
}

/** x W + b, with the penalty strength · Σ |W|, which draws weights to zero. */
export function lassoLinear(options: PenalizedLinearOptions): PenalizedLinear {
  return penalizedLinear('lassoLinear', options, tf.abs);
}

/** x W + b, with the penalty strength · Σ W². */
export function ridgeLinear(options: PenalizedLinearOptions): PenalizedLinear {
  return penalizedLinear('ridgeLinear', options, tf.square);
}

/** x max(W, 0) + b, so no output falls as an input rises. W starts uniform from 0 to 2 / inputs. */
export function nonNegativeLinear({
  key,
  inputs,
  outputs,
  bias: hasBias,
  ...rest
}: LinearMapOptions): Module {
  const caller = 'nonNegativeLinear';
  requireNoOtherOptions(caller, rest);
  const { weight, bias } = namedLinear(caller, { key, inputs, outputs, bias: hasBias }).parameters;
  tf.tidy(() => weight.assign(tf.mul(tf.abs(weight), 2 / Math.sqrt(inputs))));
  return defineModule({ weight, bias }, (x) => {
    requireWidth(caller, x, inputs);
    return affine(x, tf.relu(weight), bias);
  });
}
