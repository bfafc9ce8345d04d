import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { type ActivationChoice, activationLayer, requireActivation } from '../activations.js';
import { requireWidth } from '../linear.js';
import { requireWidths } from '../mlp.js';
import { type Block, type BlockOptions, blockBuilder } from './block.js';

/** The options of {@link residualMlpBlock}. */
export interface ResidualMlpBlockOptions extends BlockOptions {
  /** The width of each hidden layer. They must be equal. */
  hidden: readonly number[];
  /** Default `silu`. */
  activation?: ActivationChoice;
  /** The first hidden layer ends a shortcut, and then every `skip`-th. Default 1. */
  skip?: number;
}

const NAME = 'residualMlpBlock';

/**
 * An MLP beside a shortcut p = input(x). Each layer is h ← f(h W + b), and where a shortcut ends, p ← h ← h + p. The
 * result is the last layer of h, plus output(p). Its parts are `layers`, `activations`, `input` and `output`.
 */
export function residualMlpBlock(options: ResidualMlpBlockOptions): Block {
  const { own, makeLinear, define } = blockBuilder(NAME, options);
  const { key, inputs, outputs } = options;
  const { hidden, activation = 'silu', skip = 1, ...rest } = own;
  requireNoOtherOptions(NAME, rest);
  requireWidths(NAME, { hidden });
  requireActivation(NAME, { activation });
  requirePositiveCount(NAME, { skip });
  if (new Set(hidden).size !== 1) {
    throw new ThalwegError(
      `${NAME}: shortcuts need hidden layers of one width, such as [64, 64], got [${hidden}].`,
    );
  }
  const widths = [inputs, ...hidden, outputs];
  const [inputKey, outputKey, ...keys] = split(key, hidden.length + 3);
  const input = makeLinear({ key: inputKey, inputs, outputs: hidden[0] });
  const output = makeLinear({ key: outputKey, inputs: hidden[0], outputs });
  const layers = keys.map((source, i) =>
    makeLinear({ key: source, inputs: widths[i], outputs: widths[i + 1] }),
  );
  const activations = hidden.map(() => activationLayer(activation));

  return define({ layers, activations, input, output }, (x) => {
    requireWidth(NAME, x, inputs);
    let [h, shortcut] = [x, input.forward(x)];
    for (const [i, activate] of activations.entries()) {
      h = activate.forward(layers[i].forward(h));
      if (i % skip === 0) {
        h = tf.add(h, shortcut);
        shortcut = h;
      }
    }
    return tf.add(layers[hidden.length].forward(h), output.forward(shortcut));
  });
}
