import type * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';

/** A layer's kind and options, as plain JSON. With the layer's parameters, it is enough to rebuild it. */
export interface LayerDescription {
  readonly kind: string;
  readonly inputs: number;
  readonly outputs: number;
  /** The names of the parameters that are not trained. */
  readonly frozen: readonly string[];
}

/**
 * yₒ = Σᵢ maskᵢₒ φᵢₒ(xᵢ), with a learned curve φ on each edge. Maps `[..., inputs]` to `[..., outputs]`.
 *
 * `parameters` holds every tensor of the layer. Those that are never trained, such as `mask` (`[inputs, outputs]`,
 * 0 for a removed edge and 1 otherwise), and those that are frozen, are variables that are not `trainable`. So
 * checkpoints keep them, and compiled functions see them change.
 */
export interface KanLayer<Description extends LayerDescription = LayerDescription> extends Module {
  readonly description: Description;
  readonly inputs: number;
  readonly outputs: number;
  /** The arithmetic for one row: a multiply-add counts 2, and an elementary function 1. */
  readonly flops: number;
  /** maskᵢₒ φᵢₒ(xᵢ), from `[n, inputs]` to `[n, inputs, outputs]`. It can be differentiated and compiled. */
  edges(x: tf.Tensor): tf.Tensor;
  /** A new layer that has only these inputs and outputs, in this order. */
  select(inputs: readonly number[], outputs: readonly number[]): KanLayer<Description>;
  /** What shapes the curves, with each curve's sequence along the last axis. The coefficient penalties read it. */
  coefficients?(): tf.Tensor;
  /** Moves the grid to where the rows of `x` lie, in place, and refits the curves. Absent if there is no grid. */
  updateGrid?(x: tf.Tensor): void;
  /** A new layer with the same curves and more room: `size` intervals, repetitions or degrees. */
  extend?(size: number): KanLayer<Description>;
}
