// What a belief network is made of, and the passes through it that its training and its users share.
import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { oneHot } from '../labels/class-labels.js';
import { labelLogits, withoutLabel } from '../labels/labeled-rbm.js';
import type { Rbm } from '../rbm.js';
import type { Units } from '../units/units.js';
import { type DeepLayer, meansAbove, statesUpward } from './layer.js';
import { labelsOf, type PhaseBatch } from './phase.js';

/** The layers of a belief network. */
export interface BeliefStack extends Pick<Module, 'parameters'> {
  /** The units of the data. */
  readonly visible: Units;
  /** The directed layers, from the data up. */
  readonly layers: readonly DeepLayer[];
  /** The undirected layer above them. With classes, the label ends its visible layer. */
  readonly top: Rbm;
  readonly classes: number | undefined;
  /** With classes, a logistic regression on each directed layer, which gives it its supervised gradient. */
  readonly regressions: readonly Module[];
}

/** A row of the top machine's visible layer, from the state of the layer below it. */
export function joined({ classes }: BeliefStack, features: tf.Tensor, batch: PhaseBatch): tf.Tensor {
  return classes ? tf.concat([features, oneHot(labelsOf(batch), classes)], 1) : features;
}

/** The reverse of {@link joined}. */
export function featuresOf({ top, classes = 0 }: BeliefStack, visible: tf.Tensor): tf.Tensor {
  return tf.slice(visible, [0, 0], [-1, top.visible.size - classes]);
}

/** A draw of what machine `depth` sees of a batch. The top is the last. */
export function drawInput(stack: BeliefStack, depth: number, key: Key, batch: PhaseBatch): tf.Tensor {
  const below = statesUpward(key, stack.layers.slice(0, depth), batch.data)[depth];
  return depth < stack.layers.length ? below : joined(stack, below, batch);
}

/** The means of the top machine's hidden units, with no label. */
export function topMeans({ layers, top, classes }: BeliefStack, data: tf.Tensor): tf.Tensor {
  const features = meansAbove(layers, data);
  return top.hiddenMean(classes ? withoutLabel(features, classes) : features);
}

/** Means are passed up, and the top machine weighs every label with them. */
export function classLogits({ layers, top, classes }: BeliefStack, data: tf.Tensor): tf.Tensor {
  return labelLogits(top, classes as number, meansAbove(layers, data));
}

/** The activation of the data's units after means are passed to the top and down again. */
export function echo(stack: BeliefStack, data: tf.Tensor): tf.Tensor {
  const { layers, top } = stack;
  const highest = featuresOf(stack, top.visibleActivation(topMeans(stack, data)));
  return layers.reduceRight((above, { down }) => down.visibleActivation(down.hidden.mean(above)), highest);
}
