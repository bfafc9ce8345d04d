import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, type Optimizer, ThalwegError } from '@thalweg/core';
import { requireFinite } from '@thalweg/core/internal';
import { increment, mapNamed, zerosLike } from './transform.js';

/** Checks factors by which a memory fades. At 1 it would never fade. */
export function requireDecay(caller: string, decays: Readonly<Record<string, number>>): void {
  requireFinite(caller, decays);
  for (const [name, decay] of Object.entries(decays)) {
    if (decay < 0 || decay >= 1) {
      throw new ThalwegError(`${caller}: ${name} must be 0 or more and below 1, got ${decay}.`);
    }
  }
}

/** m ← β m + (1 − β) x. */
export function runningMean(beta: number, means: NamedTensors, values: NamedTensors): NamedTensors {
  return mapNamed(values, (x, name) => tf.add(tf.mul(means[name], beta), tf.mul(x, 1 - beta)));
}

export function squares(tensors: NamedTensors): NamedTensors {
  return mapNamed(tensors, (x) => tf.square(x));
}

/** 1 / (1 − βᵗ), which undoes a running mean's start at 0. It is accurate in float32 also for β near 1. */
export function biasCorrection(beta: number, step: tf.Tensor): tf.Tensor {
  return tf.reciprocal(tf.neg(tf.expm1(tf.mul(tf.cast(step, 'float32'), Math.log(beta)))));
}

/** The number of gradients seen, and running means of them and of their squares. */
export interface Moments {
  readonly step: tf.Tensor;
  readonly mean: NamedTensors;
  readonly meanSquare: NamedTensors;
}

export interface MomentSettings {
  readonly beta1: number;
  readonly beta2: number;
  readonly epsilon: number;
}

export function initialMoments(parameters: NamedTensors): Moments {
  return { step: tf.scalar(0, 'int32'), mean: zerosLike(parameters), meanSquare: zerosLike(parameters) };
}

export function nextMoments(settings: MomentSettings, moments: Moments, gradients: NamedTensors): Moments {
  return {
    step: increment(moments.step),
    mean: runningMean(settings.beta1, moments.mean, gradients),
    meanSquare: runningMean(settings.beta2, moments.meanSquare, squares(gradients)),
  };
}

/** √v̂ + ε, where v̂ is the unbiased mean square. */
export function magnitudes({ beta2, epsilon }: MomentSettings, { step, meanSquare }: Moments): NamedTensors {
  const correction = biasCorrection(beta2, step);
  return mapNamed(meanSquare, (v) => tf.add(tf.sqrt(tf.mul(v, correction)), epsilon));
}

/** u ← m̂ / (√v̂ + ε). */
export function scaleByAdam(settings: MomentSettings): Optimizer<Moments> {
  return {
    init: initialMoments,
    update(gradients, earlier) {
      const state = nextMoments(settings, earlier, gradients);
      const correction = biasCorrection(settings.beta1, state.step);
      const sizes = magnitudes(settings, state);
      return {
        updates: mapNamed(state.mean, (m, name) => tf.div(tf.mul(m, correction), sizes[name])),
        state,
      };
    },
  };
}
