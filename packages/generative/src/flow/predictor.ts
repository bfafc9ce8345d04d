import * as tf from '@tensorflow/tfjs-core';
import { requireOneOf, requirePositive } from '@thalweg/core/internal';
import { perRow } from '@thalweg/tensor/internal';
import type { Interpolant, PathEnds } from './interpolant.js';
import { type FlowContext, type FlowNetwork, runNetwork } from './network.js';
import { mixtureOf, normalBaseline, PREDICTIONS, type Prediction } from './predictions.js';

export interface PredictorOptions {
  network: FlowNetwork;
  interpolant: Interpolant;
  prediction: Prediction;
  dataDeviation?: number;
}

/** A network, and what its output stands for. */
export interface Predictor {
  predict(x: tf.Tensor, context: FlowContext & { readonly time: tf.Tensor }): tf.Tensor;
  /** The error of a prediction on one path. That of a score is scaled by s, which keeps it finite. */
  residual(output: tf.Tensor, time: tf.Tensor, ends: PathEnds): tf.Tensor;
}

export function predictor(
  caller: string,
  { network, interpolant, prediction, dataDeviation }: PredictorOptions,
): Predictor {
  requireOneOf(PREDICTIONS)(caller, { prediction });
  if (dataDeviation !== undefined) requirePositive(caller, { dataDeviation });
  return {
    predict(x, context) {
      const output = runNetwork(caller, network, x, context);
      if (dataDeviation === undefined) return output;
      const [ofPoint, ofOutput] = normalBaseline(
        interpolant.at(perRow(context.time, x)),
        prediction,
        dataDeviation,
      );
      return tf.add(tf.mul(ofPoint, x), tf.mul(ofOutput, output));
    },
    residual(output, time, ends) {
      if (prediction === 'velocity') return tf.sub(output, interpolant.interpolate(time, ends).velocity);
      const { source, data, noise } = ends;
      const at = interpolant.at(perRow(time, data));
      const allNoise = noise
        ? tf.div(tf.add(tf.mul(at.sigma, source), tf.mul(at.gamma, noise)), at.spread)
        : source;
      const mixture = mixtureOf(prediction, at);
      return tf.sub(
        tf.mul(mixture.scale, output),
        tf.add(tf.mul(mixture.data, data), tf.mul(mixture.noise, allNoise)),
      );
    },
  };
}
