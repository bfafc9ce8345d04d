import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { activationLayer, defineModule, sequential } from '@thalweg/layers';
import { bezierActivation, trainableBezier } from '@thalweg/layers/bezier';
import { conv, convTranspose } from '@thalweg/layers/convolution';
import { normal, split } from '@thalweg/tensor';
import { requireBatch, requireKey } from '@thalweg/tensor/internal';
import { type Vae, vae } from '../vae/vae.js';
import {
  cellCentres,
  cellsOver,
  cropTo,
  type ImageShape,
  type ImageSize,
  padToCells,
  requireImageShape,
} from './grid.js';
import { type Nonlinearity, requireNonlinearity } from './nonlinearity.js';

/** The options of {@link bezierVae}. */
export interface BezierVaeOptions {
  key: Key;
  /** Of an image, whose values are from −1 to 1. */
  shape: ImageShape;
  /** The channels after each halving of the image. Default [16, 32]. */
  channels?: readonly number[];
  /** Default 4. */
  latentChannels?: number;
  /** Default `bezier`. */
  activation?: Nonlinearity;
  /** The weight of the divergence from the prior, against Gaussian noise of deviation 0.2 in each pixel. Default 0.1. */
  beta?: number;
}

/** An autoencoder whose latent is a coarser grid. */
export interface ImageVae extends Vae {
  readonly shape: ImageShape;
  /** Of the latent for images of this size. Default the size that it was built for. */
  latentShape(size?: ImageSize): ImageShape;
  /** As `decode`, for images of any size. */
  decodeAt(latent: tf.Tensor, size: ImageSize): tf.Tensor;
}

const NAME = 'bezierVae';
const PIXEL_NOISE = 0.2;
/** The control points that the trainable curves start from: a little past the range that is wanted of each. */
const CURVES = { latent: [-6, -2, 2, 6], pixel: [-1.1, -0.55, 0.55, 1.1] };

/** Each kind of convolution, and how many of its taps reach an output. */
const CONVOLUTIONS = {
  point: { make: conv, taps: 1, window: { kernelSize: 1 } },
  same: { make: conv, taps: 9, window: { kernelSize: 3 } },
  down: { make: conv, taps: 16, window: { kernelSize: 4, stride: 2, padding: 1 } },
  up: { make: convTranspose, taps: 4, window: { kernelSize: 4, stride: 2, padding: 1 } },
};

type Step = readonly [kind: keyof typeof CONVOLUTIONS, outputs: number];

/**
 * Convolutions in turn. An input-based Bezier follows each but the last, which gets a trainable one that starts from
 * `points`. Weights start from N(0, gain² / fan-in), where the gain makes up for what the activation takes away.
 */
function stack(
  key: Key,
  first: number,
  steps: readonly Step[],
  activation: Nonlinearity,
  points: number[],
): Module {
  const isBezier = activation === 'bezier';
  const keys = split(key, steps.length);
  const stages = steps.flatMap(([kind, outputs], i) => {
    const { make, taps, window } = CONVOLUTIONS[kind];
    const [inputs, isLast] = [steps[i - 1]?.[1] ?? first, i === steps.length - 1];
    const layer = make({ key: keys[i], inputs, outputs: (isBezier && !isLast ? 5 : 1) * outputs, ...window });
    const { weight } = layer.parameters;
    const gain = isLast ? 0.5 : isBezier ? 2 : Math.SQRT2;
    tf.tidy(() => weight.assign(tf.mul(normal(keys[i], weight.shape), gain / Math.sqrt(taps * inputs))));
    if (!isBezier) return isLast ? [layer] : [layer, activationLayer(activation)];
    return [
      layer,
      isLast ? trainableBezier({ features: outputs, points }) : bezierActivation({ pointActivation: 'silu' }),
    ];
  });
  return sequential(stages);
}

/** Two more channels, which tell each pixel where it is. */
function withCoordinates(x: tf.Tensor): tf.Tensor {
  const [count, ...size] = x.shape.slice(0, 3);
  return tf.concat([x, tf.tile(tf.reshape(cellCentres(size), [1, ...size, 2]), [count, 1, 1, 1])], 3);
}

/**
 * A convolutional VAE with input-based Bezier activations, and trainable ones on its latent and on its pixels. An image
 * that the halvings do not divide is padded on its way in, and cropped on its way out.
 */
export function bezierVae({
  key,
  shape,
  channels = [16, 32],
  latentChannels = 4,
  activation = 'bezier',
  beta = 0.1,
  ...rest
}: BezierVaeOptions): ImageVae {
  requireKey(NAME, key);
  requireImageShape(NAME, shape);
  if (!Array.isArray(channels) || channels.length === 0)
    throw new ThalwegError(`${NAME}: channels must be a list of one width or more, such as [16, 32].`);
  for (const width of channels) requirePositiveCount(NAME, { channels: width });
  requirePositiveCount(NAME, { latentChannels });
  requireNonlinearity(NAME, { activation });
  requireNonNegative(NAME, { beta });
  requireNoOtherOptions(NAME, rest);

  const [height, width, colours] = shape;
  const [side, deepest] = [2 ** channels.length, channels[channels.length - 1]];
  const [encoderKey, decoderKey] = split(key);
  const downs = channels.map((outputs): Step => ['down', outputs]);
  const ups = [colours, ...channels.slice(0, -1)].reverse().map((outputs): Step => ['up', outputs]);
  const down = stack(
    encoderKey,
    colours + 2,
    [...downs, ['point', 2 * latentChannels]],
    activation,
    CURVES.latent,
  );
  const up = stack(
    decoderKey,
    latentChannels,
    [['same', deepest], ['same', deepest], ...ups],
    activation,
    CURVES.pixel,
  );

  const latentShape = (size: ImageSize = [height, width]): ImageShape => [
    ...cellsOver(size, side),
    latentChannels,
  ];
  const decodeAt = (latent: tf.Tensor, size: ImageSize): tf.Tensor => {
    requireBatch(NAME, latent, latentShape(size));
    return tf.tidy(() => cropTo(up.forward(latent), size));
  };
  const encoder = defineModule({ layers: down }, (x) => {
    requireBatch(NAME, x, shape);
    return down.forward(padToCells(withCoordinates(x), side));
  });
  const decoder = defineModule({ layers: up }, (latent) => decodeAt(latent, [height, width]));
  const model = vae({ encoder, decoder, latent: latentShape(), scale: PIXEL_NOISE, beta });
  return Object.assign(model, { shape, latentShape, decodeAt });
}
