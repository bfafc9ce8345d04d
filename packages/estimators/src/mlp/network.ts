import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { type ActivationName, activation, defineModule, linear } from '@thalweg/layers';
import { bernoulli, foldIn, split } from '@thalweg/tensor';
import type { Network } from '../supervised/architecture.js';
import type { Shape } from '../supervised/predictor.js';

interface Layout {
  readonly hiddenDims: readonly number[];
  readonly activation: ActivationName;
  readonly dropoutRate: number;
}

/** Linear layers with an activation between them. In training, a hidden unit is 0 with probability p, or else over 1 − p. */
export function createNetwork(key: Key, { inputs, outputs }: Shape, layout: Layout): Network {
  const activate = activation(layout.activation);
  const kept = 1 - layout.dropoutRate;
  const widths = [inputs, ...layout.hiddenDims, outputs];
  const layers = split(key, widths.length - 1).map((layerKey, i) =>
    linear({ key: layerKey, inputs: widths[i], outputs: widths[i + 1] }),
  );
  const drop = (maskKey: Key, h: tf.Tensor): tf.Tensor =>
    tf.mul(h, tf.mul(tf.cast(bernoulli(maskKey, kept, h.shape), 'float32'), 1 / kept));
  const run = (x: tf.Tensor, stepKey?: Key): tf.Tensor =>
    layers.slice(1).reduce((z, layer, i) => {
      const h = activate(z);
      return layer.forward(stepKey && kept < 1 ? drop(foldIn(stepKey, i), h) : h);
    }, layers[0].forward(x));
  return Object.assign(
    defineModule({ layers }, (x) => run(x)),
    { trainingForward: (stepKey: Key, x: tf.Tensor) => run(x, stepKey) },
  );
}
