import type * as tf from '@tensorflow/tfjs-core';
import type { Conditioning, GenerativeModel, Key } from '@thalweg/core';
import type { PairingOptions } from './coupling.js';
import type { FlowSampler } from './dynamics.js';
import type { GuidanceOptions, GuidedOptions } from './guidance.js';
import type { Interpolant } from './interpolant.js';
import type { FlowNetwork } from './network.js';
import type { OdeSamplerOptions } from './ode-sampler.js';
import type { Prediction } from './predictions.js';
import type { FlowLossOptions } from './regression.js';
import type { DensityOptions } from './transport-density.js';

/** The options of {@link flowMatching}. */
export interface FlowMatchingOptions extends GuidedOptions, PairingOptions, FlowLossOptions {
  /** The model takes it over, and disposes it. */
  network: FlowNetwork;
  /** Of one example. */
  shape: readonly number[];
  interpolant?: Interpolant;
  /** What the network gives. With a `source` or a `pairing` it must be `velocity`. */
  prediction?: Prediction;
  /**
   * The data's deviation about 0. The network then learns only how the data differs from normal data of that size,
   * so an output of 0 is already that distribution, whatever the prediction.
   */
  dataDeviation?: number;
  /** Learns E[z | x] of a stochastic interpolant, which gives a score whatever the source and the pairing. */
  noiseNetwork?: FlowNetwork;
  /** What `generate` uses unless it is given another. */
  sampler?: FlowSampler;
  /** How far training and sampling keep from an end of the path that is singular. Default 0.001. */
  margin?: number;
}

/** The options of {@link FlowModel.generate}. */
export interface FlowGenerateOptions extends GuidanceOptions {
  sampler?: FlowSampler;
  /** The draws of the source to start from, `[count, ...]`, of any size that the network takes. */
  initial?: tf.Tensor;
}

/** The options of {@link FlowModel.predict}. */
export interface PredictOptions extends GuidanceOptions {
  /** Default `velocity`. */
  prediction?: Prediction;
}

/** A network that carries a source to the data along an interpolant. */
export interface FlowModel extends GenerativeModel {
  readonly interpolant: Interpolant;
  /** The times between which it is trained and run: 0 and 1, less the margin at a singular end. */
  readonly span: readonly [start: number, end: number];
  generate(key: Key, count: number, conditioning?: Conditioning, options?: FlowGenerateOptions): tf.Tensor;
  /** The velocity, score, noise or data that the model expects at x and a time within its span. */
  predict(
    time: number | tf.Tensor,
    x: tf.Tensor,
    conditioning?: Conditioning,
    options?: PredictOptions,
  ): tf.Tensor;
  /** The log density of the model's ODE. It needs the normal source. */
  logProb(x: tf.Tensor, conditioning?: Conditioning, options?: DensityOptions): tf.Tensor;
  /** Follows the ODE back to the source. */
  encode(x: tf.Tensor, conditioning?: Conditioning, options?: OdeSamplerOptions): tf.Tensor;
  /** The inverse of `encode`. */
  decode(latent: tf.Tensor, conditioning?: Conditioning, options?: OdeSamplerOptions): tf.Tensor;
  /** Decodes a straight line between the codes of two rows, each `[1, ...shape]`. */
  interpolate(from: tf.Tensor, to: tf.Tensor, steps: number, conditioning?: Conditioning): tf.Tensor;
}
