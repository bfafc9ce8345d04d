import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { defineModule, mlp } from '@thalweg/layers';
import { type CnnOptions, cnn } from '@thalweg/layers/convolution';
import { split } from '@thalweg/tensor';
import { describeValue, flatRows, requireKey } from '@thalweg/tensor/internal';
import { noteActivation } from './kinks.js';
import { type NeuralEnergy, neuralEnergy } from './neural.js';

const SET_HERE = ['inputs', 'dimensions', 'transposed', 'activateLast', 'dropout'] as const;

/** The options of {@link convEnergy}. */
export interface ConvEnergyOptions
  extends Omit<
    CnnOptions,
    'inputs' | 'dimensions' | 'transposed' | 'activateLast' | 'dropout' | 'channels' | 'norm'
  > {
  /** Of one example, with 1 to 3 spatial axes and then the channels, such as `[28, 28, 1]`. */
  shape: readonly number[];
  /** The outputs of each convolution. Default `[32, 64, 128, 256]`. */
  channels?: readonly number[];
  /** The widths of the dense layers that follow. Default `[128]`. */
  hidden?: readonly number[];
  /** Default `none`. */
  norm?: Exclude<CnnOptions['norm'], 'batch'>;
}

/** `features`, a `cnn`, and then `head`, an MLP, as an energy. Maps `[n, ...shape]`, or the same as flat rows, to `[n]`. */
export function convEnergy(options: ConvEnergyOptions): NeuralEnergy {
  const { key, shape, channels = [32, 64, 128, 256], hidden = [128], ...rest } = { ...options };
  requireKey('convEnergy', key);
  if (!Array.isArray(shape) || shape.length < 2 || shape.length > 4) {
    throw new ThalwegError(
      `convEnergy: shape must be 1 to 3 lengths and then the channels, such as [28, 28, 1], got ${JSON.stringify(shape)}.`,
    );
  }
  for (const length of shape) requirePositiveCount('convEnergy', { 'each length of shape': length });
  const other = SET_HERE.find((name) => name in rest);
  if (other) throw new ThalwegError(`convEnergy: there is no option "${other}".`);
  if ((rest as CnnOptions).norm === 'batch') {
    throw new ThalwegError(
      "convEnergy: with batch norm, an example's energy would depend on the others. Use group, layer or instance.",
    );
  }

  const [featuresKey, headKey] = split(key);
  const [size, inputs] = [shape.slice(0, -1), shape[shape.length - 1]];
  const features = cnn({ ...rest, key: featuresKey, dimensions: size.length as 1 | 2 | 3, inputs, channels });
  let head: ReturnType<typeof mlp>;
  try {
    const width = tf.util.sizeFromShape(features.outputSize(size)) * channels[channels.length - 1];
    const { activation, spectralNorm } = rest;
    head = mlp({ key: headKey, inputs: width, hidden, outputs: 1, activation, spectralNorm });
  } catch (error) {
    features.dispose();
    throw error;
  }

  const forms = [shape, [tf.util.sizeFromShape(shape)]].map((row) => row.join(', '));
  const network = defineModule({ features, head }, (x) => {
    if (!(x instanceof tf.Tensor && x.dtype === 'float32' && forms.includes(x.shape.slice(1).join(', ')))) {
      throw new ThalwegError(
        `convEnergy: expected float32 of shape [n, ${forms[0]}] or [n, ${forms[1]}], got ${describeValue(x)}.`,
      );
    }
    return head.forward(flatRows(features.forward(tf.reshape(x, [x.shape[0], ...shape]))));
  });
  return noteActivation(neuralEnergy(network), rest.activation);
}
