import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireOneOf } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { type ActivationChoice, activationLayer, requireActivation } from '../activations.js';
import { dropout, requireRate } from '../dropout.js';
import { childContext, defineModule } from '../module.js';
import { type NormName, normalization, normNames } from '../norms.js';
import {
  type ConvOptions,
  type ConvTransposeOptions,
  conv,
  convTranspose,
  separableConv,
  settingsOf,
} from './conv.js';
import { type ImageNetwork, requireChannels, requireGrid } from './image-network.js';
import { extrasOf, surplus } from './transposed.js';
import { leastLength, perAxis, place, requireImages, spatialSize, type Window } from './window.js';

/** The options of {@link cnn}. */
export interface CnnOptions extends Omit<ConvOptions, 'outputs' | 'stride'> {
  /** The outputs of each layer. */
  channels: readonly number[];
  /** Of every layer. Default 2. */
  stride?: ConvOptions['stride'];
  /** Whether the layers are `convTranspose`, so that the grid grows. Default false. */
  transposed?: boolean;
  /** Whether the layers are `separableConv`. Default false. */
  separable?: boolean;
  /** Default `none`. */
  norm?: NormName;
  /** Default `silu`. */
  activation?: ActivationChoice;
  /** The rate of dropout. Default 0. */
  dropout?: number;
  /** Whether the norm, the activation and dropout follow the last layer too. Default true. */
  activateLast?: boolean;
}

/** How one layer changes the length of an axis. */
interface Resizing {
  output(window: Window, length: number): number;
  /** The shortest input for an output of that length. */
  input(window: Window, length: number): number;
}

const SHRINKING: Resizing = { output: (window, length) => place(window, length).count, input: leastLength };

const GROWING: Resizing = {
  output: (window, length) => length * window.stride + surplus(window),
  input: (window, length) => Math.max(1, Math.ceil((length - surplus(window)) / window.stride)),
};

/**
 * Convolutions, named `layers.0` and so on, each followed by a norm, an activation and dropout. Maps
 * `[batch, ...space, inputs]` to `[batch, ...outputSize(space), channels.at(-1)]`.
 */
export function cnn(options: CnnOptions): ImageNetwork {
  const {
    channels,
    stride = 2,
    transposed = false,
    separable = false,
    norm = 'none',
    activation = 'silu',
    dropout: rate = 0,
    activateLast = true,
    ...rest
  } = { ...options };
  requireChannels('cnn', channels);
  requireBoolean('cnn', { transposed, separable, activateLast });
  requireOneOf(normNames)('cnn', { norm });
  requireActivation('cnn', { activation });
  requireRate('cnn', { dropout: rate });
  if ('outputs' in rest)
    throw new ThalwegError('cnn: there is no option "outputs", since channels ends with them.');
  if (separable && (transposed || 'groups' in rest))
    throw new ThalwegError(
      'cnn: separable layers are neither transposed nor in groups. Choose one of the three.',
    );
  const all = channels.map((outputs, i) => ({
    ...rest,
    stride,
    inputs: channels[i - 1] ?? rest.inputs,
    outputs,
  }));
  const [{ key, dimensions, inputs, geometry }] = all.map((layer) => settingsOf('cnn', layer));
  if (transposed) extrasOf('cnn', geometry, 0);

  const build = transposed ? convTranspose : separable ? separableConv : conv;
  const layers = split(key, all.length).map((own, i) =>
    build({ ...all[i], key: own } as ConvTransposeOptions),
  );
  const activated = activateLast ? channels : channels.slice(0, -1);
  const norms = activated.map((features) => normalization(norm, features));
  const activations = activated.map(() => activationLayer(activation));
  const drop = dropout({ rate });

  const { input, output } = transposed ? GROWING : SHRINKING;
  const least = geometry.windows.map((window) => channels.reduce((length) => input(window, length), 1));
  function outputSize(size: readonly number[]): number[] {
    requireGrid('cnn', size, least, `${channels.length} layers`);
    return perAxis('cnn', 'size', size, dimensions).map((start, axis) =>
      channels.reduce((length) => output(geometry.windows[axis], length), start),
    );
  }

  const network = defineModule({ layers, norms, activations }, (x, context) => {
    requireImages('cnn', x, dimensions, inputs);
    outputSize(spatialSize(x));
    return layers.reduce((h, layer, i) => {
      const stages = i < activated.length ? [layer, norms[i], activations[i], drop] : [layer];
      const own = childContext(context, i);
      return stages.reduce((y, stage) => stage.forward(y, own), h);
    }, x);
  });
  return Object.assign(network, { outputSize });
}
