import * as tf from '@tensorflow/tfjs-core';
import {
  type Conditioning,
  type ForwardContext,
  type GenerativeModel,
  type Key,
  owner,
  ThalwegError,
} from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule, mlp } from '@thalweg/layers';
import { key as keyOf, normal, scoped, split } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { chamferDistance } from './chamfer.js';
import { maskOf, requireClouds } from './checks.js';
import { meanOverPoints } from './matches.js';
import { pointTransformer, settingsOf, type TransformerSize } from './transformer.js';

/** The options of {@link pointAutoencoder}. */
export interface PointAutoencoderOptions extends TransformerSize {
  key: Key;
  /** How many points it decodes, unless it is told otherwise. Default 256. */
  points?: number;
  /** The length of a cloud's code. Default 16. */
  latent?: number;
  /** Those of the encoder, where `blocks` are the decoder's. Default 1. */
  encoderBlocks?: number;
  /** The weight of the divergence from the prior. Default 0.002. */
  beta?: number;
}

/** Which points of padded clouds count: `[batch, points]`. */
export type CloudMask = Pick<Conditioning, 'mask'>;

/** The options of {@link PointAutoencoder.terms}. */
export interface TermsOptions extends CloudMask {
  /** What to compare the reconstructions with: denser clouds of the same shapes, with no padding. Default the clouds. */
  target?: tf.Tensor;
}

/** The options of {@link PointAutoencoder.decode}. */
export interface DecodeOptions {
  /** It decides where on each surface the points fall. Default `key(0)`. */
  key?: Key;
  points?: number;
}

/** Means over a batch. */
export interface PointAutoencoderTerms {
  readonly loss: tf.Scalar;
  /** Between each cloud and its reconstruction. */
  readonly chamfer: tf.Scalar;
  /** KL(q(z | x) ‖ N(0, I)), in nats. */
  readonly divergence: tf.Scalar;
}

/** A variational autoencoder of point clouds. */
export interface PointAutoencoder extends GenerativeModel {
  terms(key: Key, clouds: tf.Tensor, options?: TermsOptions): PointAutoencoderTerms;
  posterior(clouds: tf.Tensor, masked?: CloudMask): { mean: tf.Tensor; deviation: tf.Tensor };
  /** The mean of q(z | x), whatever the order of the points. */
  encode(clouds: tf.Tensor, masked?: CloudMask): tf.Tensor;
  decode(latent: tf.Tensor, options?: DecodeOptions): tf.Tensor;
  reconstruct(clouds: tf.Tensor, masked?: CloudMask): tf.Tensor;
  /** Decodes a straight line between the codes of two clouds, each `[1, points, 3]`. */
  interpolate(from: tf.Tensor, to: tf.Tensor, steps: number): tf.Tensor;
}

const NAME = 'pointAutoencoder';
/** The posterior starts narrow, so that the decoder has a use for the code from the first step. */
const START_LOGIT = -3;
/** Keeps logarithms finite. */
const TINY = 1e-8;

/**
 * A variational autoencoder of clouds in the unit ball, `[batch, points, 3]`. One point transformer is pooled into a
 * code. Given the code, another carries random points of a sphere onto the shape. The loss is log Chamfer + β KL: the
 * logarithm stands for a noise scale that is fitted as training goes, so one β serves for coarse and fine shapes.
 */
export function pointAutoencoder(options: PointAutoencoderOptions): PointAutoencoder {
  const { points: usual = 256, latent = 16, encoderBlocks = 1, beta = 0.002, ...size } = { ...options };
  const { key: source, features, heads, blocks, inducingPoints, octaves, dropout, ...rest } = size;
  requireNoOtherOptions(NAME, rest);
  requirePositiveCount(NAME, { points: usual, latent, encoderBlocks });
  requireNonNegative(NAME, { beta });
  const pooled = 2 * settingsOf(NAME, size).features;
  const keys = split(source, 3);
  const encoder = pointTransformer({ ...size, key: keys[0], blocks: encoderBlocks, outputs: pooled / 2 });
  const head = mlp({
    key: keys[1],
    inputs: pooled,
    hidden: [pooled],
    outputs: 2 * latent,
    activation: 'silu',
  });
  const decoder = pointTransformer({ ...size, key: keys[2], conditions: latent });
  const { parameters, dispose } = defineModule({ encoder, head, decoder }, (x) => x);

  const posterior = (clouds: tf.Tensor, { mask, ...others }: CloudMask = {}, context?: ForwardContext) => {
    requireNoOtherOptions(NAME, others);
    requireClouds(NAME, { clouds }, 3);
    const counts = mask && maskOf(NAME, 'mask', mask, clouds);
    const h = encoder.forward(clouds, { ...context, mask });
    // Masked points give zeros, which the greatest positive part does not notice.
    const summary = tf.concat([tf.max(tf.relu(h), 1), meanOverPoints(h, counts)], 1);
    const [mean, logit] = tf.split(head.forward(summary), 2, 1);
    return { mean, deviation: tf.add(tf.sigmoid(tf.add(logit, START_LOGIT)), TINY) };
  };
  const decode = (z: tf.Tensor, given: DecodeOptions = {}, context?: ForwardContext): tf.Tensor => {
    const { key = keyOf(0), points = usual, ...others } = given;
    requireNoOtherOptions(NAME, others);
    requirePositiveCount(NAME, { points });
    if (z?.dtype !== 'float32' || z.rank !== 2 || z.shape[1] !== latent)
      throw new ThalwegError(`${NAME}: codes must be float32 [batch, ${latent}], got ${describeValue(z)}.`);
    const noise = normal(key, [z.shape[0], points, 3]);
    const sphere = tf.mul(noise, tf.rsqrt(tf.add(tf.sum(tf.square(noise), 2, true), TINY)));
    return tf.mul(0.5, tf.add(sphere, decoder.forward(sphere, { ...context, condition: z })));
  };
  const terms = (
    key: Key,
    clouds: tf.Tensor,
    { target, ...masked }: TermsOptions = {},
  ): PointAutoencoderTerms => {
    const [encoderKey, codeKey, pointKey, decoderKey] = split(key, 4);
    const { mean, deviation } = posterior(clouds, masked, { training: true, key: encoderKey });
    const z = tf.add(mean, tf.mul(deviation, normal(codeKey, mean.shape)));
    const decoded = decode(z, { key: pointKey }, { training: true, key: decoderKey });
    const distances = chamferDistance(target ?? clouds, decoded, { xMask: target ? undefined : masked.mask });
    const each = tf.sub(
      tf.mul(0.5, tf.add(tf.square(mean), tf.square(deviation))),
      tf.add(0.5, tf.log(deviation)),
    );
    const divergence: tf.Scalar = tf.mean(tf.sum(each, 1));
    const chamfer: tf.Scalar = tf.mean(distances);
    return { loss: tf.add(tf.log(tf.add(chamfer, TINY)), tf.mul(beta, divergence)), chamfer, divergence };
  };
  const generate = (key: Key, count: number, conditioning: Conditioning = {}): tf.Tensor => {
    requireNoOtherOptions(NAME, conditioning);
    requirePositiveCount(NAME, { count });
    const [codeKey, pointKey] = split(key);
    return decode(normal(codeKey, [count, latent]), { key: pointKey });
  };
  const interpolate = (from: tf.Tensor, to: tf.Tensor, steps: number): tf.Tensor => {
    requirePositiveCount(NAME, { steps });
    const [start, end] = [from, to].map((cloud) => {
      if (cloud?.shape?.[0] === 1) return posterior(cloud).mean;
      throw new ThalwegError(
        `${NAME}: each end must be one cloud, [1, points, 3], got ${describeValue(cloud)}.`,
      );
    });
    const shares = tf.div(tf.reshape(tf.range(0, steps), [steps, 1]), Math.max(1, steps - 1));
    return decode(tf.add(start, tf.mul(shares, tf.sub(end, start))));
  };

  const model: Omit<PointAutoencoder, 'dispose' | typeof Symbol.dispose> = {
    parameters,
    terms: (key, clouds, given) => scoped(() => terms(key, clouds, given)),
    loss: (key, clouds, masked) => scoped(() => terms(key, clouds, masked).loss),
    generate: (key, count, conditioning) => scoped(() => generate(key, count, conditioning)),
    posterior: (clouds, masked) => scoped(() => posterior(clouds, masked)),
    encode: (clouds, masked) => scoped(() => posterior(clouds, masked).mean),
    decode: (z, given) => scoped(() => decode(z, given)),
    reconstruct: (clouds, masked) => scoped(() => decode(posterior(clouds, masked).mean)),
    interpolate: (from, to, steps) => scoped(() => interpolate(from, to, steps)),
  };
  return owner(model, dispose);
}
