import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { activation } from '../activations.js';
import { requireWidth } from '../linear.js';
import { requireWidths } from '../mlp.js';
import { type Block, type BlockOptions, blockBuilder } from './block.js';
import { nonNegativeLinear } from './linear-maps.js';

/** The activations that are convex and never fall, which is what keeps the network convex. */
const CONVEX = ['relu', 'leakyRelu', 'elu', 'softplus', 'identity'] as const;

/** The options of {@link inputConvex}. */
export interface InputConvexOptions extends BlockOptions {
  /** The width of each hidden layer. */
  hidden: readonly number[];
  /** Default `relu`. */
  activation?: 'relu' | 'leakyRelu' | 'elu' | 'softplus' | 'identity';
  /** Of the last layer. Default `activation`. Use `identity` for a function that takes any value. */
  outputActivation?: 'relu' | 'leakyRelu' | 'elu' | 'softplus' | 'identity';
}

const NAME = 'inputConvex';

/**
 * z ← f(Wₖ x + bₖ + Uₖ z), with no U in the first layer and Uₖ ≥ 0 in the rest, so each output is convex in x whatever
 * the weights. The maps of x are named `layers.0` and so on, and those of z `positive.0` and so on.
 */
export function inputConvex(options: InputConvexOptions): Block {
  const { own, makeLinear, define } = blockBuilder(NAME, options);
  const { key, inputs, outputs } = options;
  const { hidden, activation: inner = 'relu', outputActivation = inner, ...rest } = own;
  requireNoOtherOptions(NAME, rest);
  requireWidths(NAME, { hidden });
  requirePositiveCount(NAME, { 'hidden[0]': hidden[0] });
  requireOneOf(CONVEX)(NAME, { activation: inner, outputActivation });
  const widths = [...hidden, outputs];
  const [directKeys, positiveKeys] = split(key).map((source) => split(source, widths.length));
  const layers = widths.map((width, i) => makeLinear({ key: directKeys[i], inputs, outputs: width }));
  const positive = hidden.map((width, i) =>
    nonNegativeLinear({ key: positiveKeys[i], inputs: width, outputs: widths[i + 1], bias: false }),
  );
  const [activate, finish] = [activation(inner), activation(outputActivation)];

  return define({ layers, positive }, (x) => {
    requireWidth(NAME, x, inputs);
    const [first, ...later] = layers.map((layer) => layer.forward(x));
    return finish(later.reduce((z, direct, i) => tf.add(direct, positive[i].forward(activate(z))), first));
  });
}
