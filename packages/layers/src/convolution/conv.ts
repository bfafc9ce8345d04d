import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { uniformParameter } from '../linear.js';
import { defineModule } from '../module.js';
import { spectralNormalize } from '../spectral-norm.js';
import { applyKernel, type ConvolveOptions, type Geometry, geometryOf, requireGroups } from './convolve.js';
import { applyTransposed, extrasOf } from './transposed.js';
import { type Dimensions, type PerAxis, requireImages } from './window.js';

/** The options of {@link conv}. */
export interface ConvOptions extends ConvolveOptions {
  key: Key;
  /** Default 2. */
  dimensions?: Dimensions;
  /** Channels. */
  inputs: number;
  outputs: number;
  /** Default 3. */
  kernelSize?: PerAxis;
  /** Default true. */
  bias?: boolean;
  /** Whether the weight is divided by its largest singular value, as a matrix with a column for each output. Default false. */
  spectralNorm?: boolean;
}

/** The options of {@link convTranspose}. */
export interface ConvTransposeOptions extends Omit<ConvOptions, 'paddingMode'> {
  /** Default `zeros`. */
  paddingMode?: 'zeros' | 'periodic';
  /** Positions added at the far end, where `padding` is not `same`. Less than the stride. Default 0. */
  outputPadding?: PerAxis;
}

/** The options of {@link separableConv}. */
export interface SeparableConvOptions extends Omit<ConvOptions, 'groups'> {
  /** How many filters each input channel has. Default 1. */
  multiplier?: number;
}

/** What a network of convolutions passes on to each of them. */
export type SpatialOptions = Pick<ConvOptions, 'dimensions' | 'paddingMode'>;

type NetworkOptions = SpatialOptions & Pick<ConvOptions, 'key' | 'kernelSize'>;

/** Checks those options and fills in their defaults. Any other option is refused. */
export function spatialSettings(
  caller: string,
  options: NetworkOptions,
  defaultKernelSize: PerAxis,
): Required<NetworkOptions> {
  const { key, dimensions = 2, kernelSize = defaultKernelSize, paddingMode = 'zeros', ...rest } = options;
  requireKey(caller, key);
  requireNoOtherOptions(caller, rest);
  geometryOf(caller, dimensions, kernelSize, { paddingMode });
  return { key, dimensions, kernelSize, paddingMode };
}

type Settings = Required<Omit<ConvOptions, keyof ConvolveOptions | 'kernelSize'>> & { geometry: Geometry };

export function settingsOf(caller: string, options: ConvOptions): Settings {
  const {
    key,
    dimensions = 2,
    inputs,
    outputs,
    kernelSize = 3,
    bias = true,
    spectralNorm = false,
    ...rest
  } = {
    ...options,
  };
  requireKey(caller, key);
  requirePositiveCount(caller, { inputs, outputs });
  requireBoolean(caller, { bias, spectralNorm });
  const geometry = geometryOf(caller, dimensions, kernelSize, rest);
  requireGroups(caller, geometry.groups, inputs, outputs);
  return { key, dimensions, inputs, outputs, bias, spectralNorm, geometry };
}

/** A layer whose weight ends in the axes `channels`. It and the bias start uniform within ±1/√fan-in, as in PyTorch. */
function weighted(
  caller: string,
  { key, dimensions, inputs, outputs, bias: hasBias, geometry }: Settings,
  channels: readonly [number, number],
  apply: (x: tf.Tensor, weight: tf.Tensor) => tf.Tensor,
): Module {
  const weightShape = [...geometry.windows.map(({ taps }) => taps), ...channels];
  const bound = 1 / Math.sqrt(tf.util.sizeFromShape(weightShape.slice(0, -1)));
  const [weightKey, biasKey] = split(key);
  const weight = uniformParameter(weightKey, weightShape, bound);
  const bias = hasBias ? uniformParameter(biasKey, [outputs], bound) : undefined;
  return defineModule({ weight, bias }, (x) => {
    requireImages(caller, x, dimensions, inputs);
    return bias ? tf.add(apply(x, weight), bias) : apply(x, weight);
  });
}

function convNamed(caller: string, options: ConvOptions): Module {
  const settings = settingsOf(caller, options);
  const { inputs, outputs, spectralNorm, geometry } = settings;
  return weighted(caller, settings, [inputs / geometry.groups, outputs], (x, weight) =>
    applyKernel(caller, x, spectralNorm ? spectralNormalize(weight) : weight, geometry),
  );
}

/**
 * y = convolve(x, weight) + bias. Maps `[batch, ...space, inputs]` to `[batch, ...space, outputs]`. `weight` is
 * `[...kernelSize, inputs / groups, outputs]`.
 */
export function conv(options: ConvOptions): Module {
  return convNamed('conv', options);
}

/**
 * The adjoint of the `conv` that has the same settings and maps `outputs` to `inputs`, plus a bias. `weight` is that
 * layer's: `[...kernelSize, outputs / groups, inputs]`. With `padding: 'same'` the output is `stride` times as long.
 */
export function convTranspose(options: ConvTransposeOptions): Module {
  const { outputPadding = 0, ...rest } = { ...options };
  const settings = settingsOf('convTranspose', rest);
  const { dimensions, inputs, outputs, spectralNorm, geometry } = settings;
  const extras = extrasOf('convTranspose', geometry, outputPadding);
  const swapChannels = (weight: tf.Tensor): tf.Tensor =>
    tf.transpose(weight, [...Array(dimensions).keys(), dimensions + 1, dimensions]);
  return weighted('convTranspose', settings, [outputs / geometry.groups, inputs], (x, weight) => {
    const kernel = spectralNorm ? swapChannels(spectralNormalize(swapChannels(weight))) : weight;
    return applyTransposed('convTranspose', x, kernel, geometry, extras);
  });
}

/** `depthwise` filters each channel by itself, and then `pointwise` mixes the channels and adds the bias. */
export function separableConv(options: SeparableConvOptions): Module {
  const { multiplier = 1, ...rest } = { ...options };
  if ('groups' in rest)
    throw new ThalwegError(
      'separableConv: there is no option "groups", since each channel is its own group.',
    );
  requirePositiveCount('separableConv', { multiplier });
  const { key, geometry: _, ...shared } = settingsOf('separableConv', rest);
  const [depthwiseKey, pointwiseKey] = split(key);
  const filters = shared.inputs * multiplier;
  const depthwise = convNamed('separableConv', {
    ...rest,
    key: depthwiseKey,
    outputs: filters,
    groups: shared.inputs,
    bias: false,
  });
  const pointwise = conv({ ...shared, key: pointwiseKey, inputs: filters, kernelSize: 1 });
  return defineModule({ depthwise, pointwise }, (x) => pointwise.forward(depthwise.forward(x)));
}
