import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { type ActivationChoice, activationLayer, requireActivation } from '../activations.js';
import { embedding, requireIndices } from '../embedding.js';
import { requireWidth } from '../linear.js';
import { requireWidths } from '../mlp.js';
import { type Block, type BlockOptions, blockBuilder } from './block.js';

/** The options of {@link interactionMlp}. */
export interface InteractionMlpOptions extends BlockOptions {
  /** The width of each hidden layer. */
  hidden: readonly number[];
  /** How many types of thing interact. Each ordered pair of types has its own embeddings. */
  types: number;
  /** Default `silu`. */
  activation?: ActivationChoice;
}

/** What an interaction MLP reads besides its input. */
export interface InteractionContext extends ForwardContext {
  /** The two types of each row, as int32 `[..., 2]`. */
  readonly pair: tf.Tensor;
}

const NAME = 'interactionMlp';

/** i · types + j for each pair i, j. */
function pairIndices(pair: tf.Tensor, x: tf.Tensor, types: number): tf.Tensor {
  const shape = x.shape.with(-1, 2);
  if (!(pair instanceof tf.Tensor && tf.util.arraysEqual(pair.shape, shape))) {
    throw new ThalwegError(
      `${NAME}: the context needs a pair of types for each row, int32 [${shape.join(', ')}], got ${describeValue(pair)}. Call forward(x, { pair }).`,
    );
  }
  requireIndices(NAME, pair, types);
  // A plan checks what it gathers, where plain arithmetic would take a type that is too large for another pair.
  const checked = tf.gather(tf.range(0, types, 1, 'int32'), tf.reshape(pair, [pair.size]));
  const [first, second] = tf.unstack(tf.reshape(checked, shape), x.rank - 1);
  return tf.add(tf.mul(first, tf.scalar(types, 'int32')), second);
}

/**
 * An MLP in which each layer also reads a learned vector for the row's pair of types: h ← f([h, eₖ(i, j)] W + b). So one
 * network serves every kind of interaction. Its parts are `layers`, `activations` and `embeddings`.
 */
export function interactionMlp(options: InteractionMlpOptions): Block<InteractionContext> {
  const { own, makeLinear, define } = blockBuilder(NAME, options);
  const { key, inputs, outputs } = options;
  const { hidden, types, activation = 'silu', ...rest } = own;
  requireNoOtherOptions(NAME, rest);
  requireWidths(NAME, { hidden });
  requirePositiveCount(NAME, { types, 'hidden[0]': hidden[0] });
  requireActivation(NAME, { activation });
  const sizes = [hidden[0], ...hidden];
  const read = [inputs, ...hidden].map((width, i) => width + sizes[i]);
  const [layerKeys, embeddingKeys] = split(key).map((source) => split(source, sizes.length));
  const layers = read.map((width, i) =>
    makeLinear({ key: layerKeys[i], inputs: width, outputs: hidden[i] ?? outputs }),
  );
  const embeddings = sizes.map((features, i) =>
    embedding({ key: embeddingKeys[i], count: types ** 2, features }),
  );
  const activations = hidden.map(() => activationLayer(activation));

  return define<InteractionContext>({ layers, activations, embeddings }, (x, { pair }) => {
    requireWidth(NAME, x, inputs);
    const index = pairIndices(pair, x, types);
    return layers.reduce((h, layer, i) => {
      const y = layer.forward(tf.concat([h, embeddings[i].forward(index)], -1));
      return activations[i]?.forward(y) ?? y;
    }, x);
  });
}
