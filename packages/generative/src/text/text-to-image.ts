import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type GenerativeModel, type Key, owner, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule, parameter } from '@thalweg/layers';
import { foldIn, normal, scoped, stopGradient } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { dpmSolver } from '../flow/denoising-samplers.js';
import { flowMatching } from '../flow/flow-matching.js';
import type { FlowNetwork } from '../flow/network.js';
import type { ImageVae } from './bezier-vae.js';
import { type ImageSize, requireLengths } from './grid.js';
import type { PromptEncoder, Prompts } from './prompts.js';

/** The options of {@link textToImage}. */
export interface TextToImageOptions {
  encoder: PromptEncoder;
  autoencoder: ImageVae;
  /** For the autoencoder's latent and the encoder's features, such as a `rotaryTransformer`. */
  network: FlowNetwork;
  /** The share of captions that training blanks, which guidance needs. Default 0.1. */
  conditionDropout?: number;
}

/** The options of {@link TextToImage.generate}. */
export interface ImageOptions {
  /** Of DPM-Solver++. Default 20. */
  steps?: number;
  /** w in v(negative) + w (v(prompt) − v(negative)). Default 1, which is no guidance. */
  guidance?: number;
  /** What to steer away from. Default the blank prompt. */
  negative?: Prompts;
  /** Default that of the training images. */
  size?: ImageSize;
  /** Image i starts from the noise of `foldIn(key, first + i)`, so images can be drawn in parts. Default 0. */
  first?: number;
}

/** Its conditioning is what `encoder.prepare` gives: for one text, or a text for each image. */
export interface TextToImage extends GenerativeModel {
  readonly encoder: PromptEncoder;
  readonly autoencoder: ImageVae;
  readonly conditionDropout: number;
  /** Sets the mean and scale of each latent channel to those of these images. Call it once the autoencoder is trained. */
  calibrate(images: tf.Tensor): void;
  /** The standardised latents of images. */
  encode(images: tf.Tensor): tf.Tensor;
  decode(latents: tf.Tensor): tf.Tensor;
  /** `loss` for images that are encoded already, which saves doing that at every step. */
  latentLoss(key: Key, latents: tf.Tensor, prompts: Conditioning): tf.Scalar;
  /** Images `[count, height, width, channels]`, from −1 to 1. */
  generate(key: Key, count: number, prompts?: Conditioning, options?: ImageOptions): tf.Tensor;
}

const NAME = 'textToImage';
/** A channel that varies less than this is not scaled up further. */
const LEAST_SCALE = 1e-3;

function blank({ memory, mask }: Conditioning): Conditioning {
  return { memory: tf.zerosLike(memory as tf.Tensor), mask: tf.zerosLike(mask as tf.Tensor) };
}

/**
 * Flow matching in the latent space of an autoencoder, given text. It owns its parts. `loss` trains the encoder and
 * the network, and leaves the autoencoder alone, which is to be trained first by its own `loss`.
 */
export function textToImage(options: TextToImageOptions): TextToImage {
  const { encoder, autoencoder, network, conditionDropout = 0.1, ...rest } = { ...options };
  requireNoOtherOptions(NAME, rest);
  requireFunction(NAME, {
    'encoder.prepare': encoder?.prepare,
    'autoencoder.decodeAt': autoencoder?.decodeAt,
  });
  const shape = autoencoder.latentShape();
  const ownSize: ImageSize = [autoencoder.shape[0], autoencoder.shape[1]];
  const flow = flowMatching({
    network,
    shape,
    dataDeviation: 1,
    conditionDropout,
    ...(conditionDropout > 0 && { blank }),
  });
  const [latentMean, latentScale] = [tf.zeros, tf.ones].map((make) =>
    parameter(() => make([shape[2]]), { trainable: false }),
  );
  const parts = defineModule({ encoder, autoencoder, network, latentMean, latentScale }, (x) => x);

  const understand = (prompts: Conditioning | undefined): Conditioning => {
    const { memory, mask, ...others } = prompts ?? {};
    if (memory && mask) return { ...others, memory: encoder.forward(memory, { mask }), mask };
    throw new ThalwegError(
      `${NAME}: expected the prompts that encoder.prepare(texts) gives, got ${describeValue(prompts)}.`,
    );
  };
  const encode = (images: tf.Tensor): tf.Tensor =>
    scoped(() => tf.div(tf.sub(autoencoder.encode(images), latentMean), latentScale));
  const decode = (latents: tf.Tensor, size = ownSize): tf.Tensor =>
    scoped(() =>
      tf.clipByValue(autoencoder.decodeAt(tf.add(tf.mul(latents, latentScale), latentMean), size), -1, 1),
    );
  const latentLoss = (key: Key, latents: tf.Tensor, prompts?: Conditioning): tf.Scalar =>
    scoped(() => flow.loss(key, latents, understand(prompts)));

  const generate: TextToImage['generate'] = (key, count, prompts, given = {}) =>
    scoped(() => {
      const { steps = 20, guidance, negative, size = ownSize, first = 0, ...unknown } = given;
      requireKey(NAME, key);
      requirePositiveCount(NAME, { count });
      requireLengths(NAME, 'size', size, ['height', 'width']);
      requireNoOtherOptions(NAME, unknown);
      const noises = Array.from({ length: count }, (_, i) =>
        normal(foldIn(key, first + i), [...autoencoder.latentShape(size)]),
      );
      const latents = flow.generate(key, count, understand(prompts), {
        sampler: dpmSolver({ steps }),
        initial: tf.stack(noises),
        guidance,
        negative: negative && understand(negative),
      });
      return decode(latents, size);
    });

  const calibrate = (images: tf.Tensor): void =>
    scoped(() => {
      const { mean, variance } = tf.moments(autoencoder.encode(images), [0, 1, 2]);
      latentMean.assign(mean);
      latentScale.assign(tf.maximum(tf.sqrt(variance), LEAST_SCALE));
    });

  const model: Omit<TextToImage, 'dispose' | typeof Symbol.dispose> = {
    parameters: parts.parameters,
    encoder,
    autoencoder,
    conditionDropout,
    calibrate,
    encode,
    decode: (latents) => decode(latents),
    reconstruct: (images) => scoped(() => decode(encode(images))),
    latentLoss,
    loss: (key, images, prompts) => scoped(() => latentLoss(key, stopGradient(encode(images)), prompts)),
    generate,
  };
  return owner(model, parts.dispose);
}
