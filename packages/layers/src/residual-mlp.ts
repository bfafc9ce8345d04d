import * as tf from '@tensorflow/tfjs-core';
import { type Module, requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core';
import { requireKey, split } from '@thalweg/tensor';
import { activationLayer, requireActivation } from './activations.js';
import { linear, requireWidth } from './linear.js';
import { type MlpOptions, mlp } from './mlp.js';
import { defineModule } from './module.js';

export interface ResidualMlpOptions
  extends Pick<MlpOptions, 'key' | 'inputs' | 'outputs' | 'activation' | 'spectralNorm'> {
  /** Of every hidden layer. Default 128. */
  width?: number;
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
    width = 128,
    blocks: count = 4,
    activation: name = 'silu',
    spectralNorm = false,
    ...rest
  } = options;
  requireKey(NAME, key);
  requireNoOtherOptions(NAME, rest);
  requirePositiveCount(NAME, { inputs, outputs, width, blocks: count });
  requireBoolean(NAME, { spectralNorm });
  requireActivation(NAME, { activation: name });
  const activation = activationLayer(name);
  const [inputKey, outputKey, ...blockKeys] = split(key, count + 2);
  const input = linear({ key: inputKey, inputs, outputs: width, spectralNorm });
  const blocks = blockKeys.map((blockKey) =>
    mlp({ key: blockKey, inputs: width, hidden: [width], outputs: width, activation: name, spectralNorm }),
  );
  const output = linear({ key: outputKey, inputs: width, outputs, spectralNorm });

  return defineModule({ input, activation, blocks, output }, (x) => {
    requireWidth(NAME, x, inputs);
    return output.forward(
      blocks.reduce((h, block) => tf.add(h, block.forward(h)), activation.forward(input.forward(x))),
    );
  });
}
