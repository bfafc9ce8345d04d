import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { activationLayer, requireActivation } from './activations.js';
import { linear, requireWidth } from './linear.js';
import { type MlpOptions, mlp } from './mlp.js';
import { defineModule } from './module.js';

/** The options of {@link residualMlp}. */
export interface ResidualMlpOptions
  extends Pick<MlpOptions, 'key' | 'inputs' | 'outputs' | 'activation' | 'spectralNorm'> {
  /** The width of every hidden layer. Default 128. */
  features?: number;
  /** Default 4. */
  blocks?: number;
}

const NAME = 'residualMlp';

/**
 * h = f(input(x)); then h ← h + linear(f(linear(h))) for each block; then output(h). Maps `[..., inputs]` to
 * `[..., outputs]`. Its parts are named `input`, `blocks.0` and so on, and `output`.
 */
export function residualMlp(options: ResidualMlpOptions): Module {
  const {
    key,
    inputs,
    outputs,
    features = 128,
    blocks: count = 4,
    activation: name = 'silu',
    spectralNorm = false,
    ...rest
  } = options;
  requireKey(NAME, key);
  requireNoOtherOptions(NAME, rest);
  requirePositiveCount(NAME, { inputs, outputs, features, blocks: count });
  requireBoolean(NAME, { spectralNorm });
  requireActivation(NAME, { activation: name });
  const activation = activationLayer(name);
  const [inputKey, outputKey, ...blockKeys] = split(key, count + 2);
  const input = linear({ key: inputKey, inputs, outputs: features, spectralNorm });
  const blocks = blockKeys.map((blockKey) =>
    mlp({
      key: blockKey,
      inputs: features,
      hidden: [features],
      outputs: features,
      activation: name,
      spectralNorm,
    }),
  );
  const output = linear({ key: outputKey, inputs: features, outputs, spectralNorm });

  return defineModule({ input, activation, blocks, output }, (x) => {
    requireWidth(NAME, x, inputs);
    return output.forward(
      blocks.reduce((h, block) => tf.add(h, block.forward(h)), activation.forward(input.forward(x))),
    );
  });
}
