import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors } from '@thalweg/core';
import { grad } from '@thalweg/tensor';
import { type Machine, productFor } from '../machine.js';
import type { NegativePhase } from './negative-sampler.js';

export type Phase = Required<NegativePhase>;

/** μ and λ, which centring takes from the visible and hidden statistics. */
export interface CenteringOffsets {
  readonly visible: tf.Tensor;
  readonly hidden: tf.Tensor;
}

export function statisticsOf({ visible, hidden }: Machine, phase: Phase): Phase {
  return { visible: visible.statistic(phase.visible), hidden: hidden.statistic(phase.hidden) };
}

/** The gradient for what the visible units learn, such as their deviations. */
function unitGradients(machine: Machine, data: Phase, model: Phase): NamedTensors {
  const learned = Object.entries(machine.parameters).filter(([name]) => name.startsWith('visible.'));
  if (learned.length === 0) return {};
  const gap = (values: NamedTensors): tf.Tensor => {
    const { energy } = machine.withParameters(values);
    return tf.sub(tf.mean(energy(data.visible, data.hidden)), tf.mean(energy(model.visible, model.hidden)));
  };
  return grad(gap)(Object.fromEntries(learned));
}

/**
 * ⟨∂E⟩ over the data less ⟨∂E⟩ over the model, each averaged over its own rows: the gradient of the negative
 * log-likelihood, if the model's rows are exact draws. With offsets it is the centred gradient,
 * G_W = ⟨(v − μ)(h − λ)ᵀ⟩ model − data, G_a = ⟨v⟩ model − data − G_W λ, G_b = ⟨h⟩ model − data − G_Wᵀ μ.
 */
export function contrastGradient(
  machine: Machine,
  data: Phase,
  model: Phase,
  offsets?: CenteringOffsets,
): NamedTensors {
  const [positive, negative] = [data, model].map((phase) => statisticsOf(machine, phase));
  const shift = (layer: keyof Phase): tf.Tensor =>
    tf.sub(tf.mean(negative[layer], 0), tf.mean(positive[layer], 0));
  const weighted = ({ hidden }: Phase, sign: number): tf.Tensor =>
    tf.mul(offsets ? tf.sub(hidden, offsets.hidden) : hidden, sign / hidden.shape[0]);

  // Both phases in one product, which writes the matrix once. μ is taken off afterwards, so V stays binary.
  const visible = tf.concat([positive.visible, negative.visible]);
  const hidden = tf.concat([weighted(positive, -1), weighted(negative, 1)]);
  const plain = {
    ...unitGradients(machine, data, model),
    weight: productFor(machine.visible)(visible, hidden, true),
    visibleBias: shift('visible'),
    hiddenBias: shift('hidden'),
  };
  if (!offsets) return plain;
  // G_W λ = Vᵀ(H λ), which reads the batch and not the matrix.
  const through = (left: tf.Tensor, right: tf.Tensor, offset: tf.Tensor): tf.Tensor =>
    tf.sum(tf.mul(left, tf.sum(tf.mul(right, offset), 1, true)), 0);
  const centered = tf.sub(visible, offsets.visible);
  return {
    ...plain,
    weight: tf.sub(plain.weight, tf.mul(tf.expandDims(offsets.visible, 1), plain.hiddenBias)),
    visibleBias: tf.sub(plain.visibleBias, through(centered, hidden, offsets.hidden)),
    hiddenBias: tf.sub(plain.hiddenBias, through(hidden, centered, offsets.visible)),
  };
}

/** Adds to G_W. Centred biases answer for the whole of G_W, or training would not rest where the loss is least. */
export function addWeightGradient(
  gradients: NamedTensors,
  extra: tf.Tensor,
  offsets?: CenteringOffsets,
): NamedTensors {
  const weight = tf.add(gradients.weight, extra);
  if (!offsets) return { ...gradients, weight };
  return {
    ...gradients,
    weight,
    visibleBias: tf.sub(gradients.visibleBias, tf.sum(tf.mul(extra, offsets.hidden), 1)),
    hiddenBias: tf.sub(gradients.hiddenBias, tf.sum(tf.mul(extra, tf.expandDims(offsets.visible, 1)), 0)),
  };
}
