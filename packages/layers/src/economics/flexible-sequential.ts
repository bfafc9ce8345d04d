import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { type ActivationChoice, activationLayer, requireActivation } from '../activations.js';
import { probeColumns } from '../columns.js';
import { linear, requireWidth } from '../linear.js';
import { requireWidths } from '../mlp.js';
import { childContext, defineModule } from '../module.js';
import type { RescalingContext } from './rescaling.js';

/** The options of {@link flexibleSequential}. */
export interface FlexibleSequentialOptions {
  key: Key;
  inputs: number;
  /** The width of each hidden layer. */
  hidden: readonly number[];
  outputs: number;
  /** After each hidden layer. Default `relu`. */
  activation?: ActivationChoice;
  /** After the last layer, such as `softplus` or `tf.exp`. Default `identity`. */
  outputActivation?: ActivationChoice;
  /** Default true. */
  hiddenBias?: boolean;
  /** Default true. */
  outputBias?: boolean;
  /** Comes before the first layer, such as `rescaleInputs()`. It may change the number of columns. */
  inputRescaling?: Module;
  /** Comes last, such as `rescaleByInput()`. Its `input` is the network's own, as it was before `inputRescaling`. */
  outputRescaling?: Module<RescalingContext>;
}

const CALLER = 'flexibleSequential';

/**
 * y = outputRescaling(x, N(inputRescaling(x))), where N is an MLP. The rescalings carry what is known of the solution,
 * such as its homogeneity or its growth, and the network owns them. Maps `[..., inputs]` to `[..., outputs]`.
 */
export function flexibleSequential({
  key,
  inputs,
  hidden,
  outputs,
  activation = 'relu',
  outputActivation = 'identity',
  hiddenBias = true,
  outputBias = true,
  inputRescaling,
  outputRescaling,
  ...rest
}: FlexibleSequentialOptions): Module {
  requireKey(CALLER, key);
  requireNoOtherOptions(CALLER, rest);
  requirePositiveCount(CALLER, { inputs, outputs });
  requireWidths(CALLER, { hidden });
  requireActivation(CALLER, { activation, outputActivation });
  requireBoolean(CALLER, { hiddenBias, outputBias });
  const first =
    inputRescaling === undefined ? inputs : probeColumns(CALLER, 'inputRescaling', inputRescaling, inputs);
  if (outputRescaling !== undefined) {
    const context = (): RescalingContext => ({ input: tf.ones([2, inputs]) });
    const last = probeColumns(CALLER, 'outputRescaling', outputRescaling, outputs, context);
    if (last !== outputs) {
      throw new ThalwegError(
        `${CALLER}: outputRescaling must keep the shape [n, ${outputs}] of the output, got [n, ${last}].`,
      );
    }
  }

  const widths = [first, ...hidden, outputs];
  const layers = split(key, hidden.length + 1).map((layerKey, i) => {
    const bias = i < hidden.length ? hiddenBias : outputBias;
    return linear({ key: layerKey, inputs: widths[i], outputs: widths[i + 1], bias });
  });
  const activations = layers.map((_, i) =>
    activationLayer(i < hidden.length ? activation : outputActivation),
  );
  return defineModule({ inputRescaling, layers, activations, outputRescaling }, (x, context) => {
    requireWidth(CALLER, x, inputs);
    const start = inputRescaling?.forward(x, childContext(context, 0)) ?? x;
    const y = layers.reduce((h, layer, i) => activations[i].forward(layer.forward(h)), start);
    return outputRescaling?.forward(y, { ...childContext(context, 1), input: x }) ?? y;
  });
}
