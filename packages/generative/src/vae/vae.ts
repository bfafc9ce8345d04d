import * as tf from '@tensorflow/tfjs-core';
import {
  type Conditioning,
  type ForwardContext,
  type GenerativeModel,
  type Key,
  type Module,
  owner,
  ThalwegError,
} from '@thalweg/core';
import {
  requireNonNegative,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { defineModule, parameter } from '@thalweg/layers';
import { foldIn, normal, scan, scoped, split } from '@thalweg/tensor';
import { checkedResult, requireBatch, rowSums } from '@thalweg/tensor/internal';
import { requireNetworks } from '../checks.js';
import {
  type ConditionOptions,
  joinerOf,
  lineBetween,
  logStandardNormal,
  shapeOf,
} from '../direct/inputs.js';
import { type LikelihoodName, likelihoods } from './likelihoods.js';

/** The options of {@link vae}. */
export interface VaeOptions extends ConditionOptions {
  /** Maps rows to `[n, ...latent]` with the last axis doubled: the means of q(z | x), and then its log variances. */
  encoder: Module;
  /** Maps `[n, ...latent]` to rows: the locations of p(x | z), which for `bernoulli` are logits. */
  decoder: Module;
  /** The length of z, or its shape. */
  latent: number | readonly number[];
  /** Default `gaussian`. */
  likelihood?: LikelihoodName;
  /**
   * The scale of p(x | z): a number; `learned`, for one parameter that starts at 0.3; or `decoded`, for a decoder
   * whose last axis is doubled by the log scales. Default `learned`.
   */
  scale?: number | 'learned' | 'decoded';
  /** The weight of the divergence from the prior. Default 1. */
  beta?: number;
  /** The divergence that each value of z may have at no cost, in nats, as a mean over the batch. Default 0. */
  freeBits?: number;
}

/** Means over a batch, in nats for a row. With the last two, −ELBO = reconstruction + divergence. */
export interface VaeTerms {
  readonly loss: tf.Scalar;
  /** −log p(x | z) */
  readonly reconstruction: tf.Scalar;
  /** KL(q(z | x) ‖ N(0, I)) */
  readonly divergence: tf.Scalar;
}

/** A variational autoencoder. */
export interface Vae extends GenerativeModel {
  terms(key: Key, batch: tf.Tensor, conditioning?: Conditioning): VaeTerms;
  posterior(x: tf.Tensor, conditioning?: Conditioning): { mean: tf.Tensor; deviation: tf.Tensor };
  /** The mean of q(z | x). */
  encode(x: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
  /** The mean of p(x | z). `generate` adds the likelihood's noise to it. */
  decode(latent: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
  reconstruct(x: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
  /** Decodes a straight line between the codes of two rows, each `[1, ...event]`. */
  interpolate(from: tf.Tensor, to: tf.Tensor, steps: number, conditioning?: Conditioning): tf.Tensor;
  /**
   * log (1/K) Σₖ p(x, zₖ) / q(zₖ | x) for each row, over K `draws` from q. Its expectation is the ELBO at K = 1, and
   * rises with K towards log p(x). All rows share the noise, so that none depends on its batch.
   */
  lowerBound(key: Key, x: tf.Tensor, draws: number, conditioning?: Conditioning): tf.Tensor;
}

const NAME = 'vae';
/** Log variances and log scales level off smoothly at ± this, which keeps their exponentials finite. */
const FARTHEST_LOG = 16;

const bounded = (x: tf.Tensor): tf.Tensor => tf.mul(FARTHEST_LOG, tf.tanh(tf.mul(x, 1 / FARTHEST_LOG)));

/**
 * A variational autoencoder, which owns its networks. Its loss is −log p(x | z) + β Σⱼ max(λ, KLⱼ), where z is drawn
 * from q(z | x), and KLⱼ is the batch's mean divergence of q from N(0, 1) in value j of z.
 */
export function vae(options: VaeOptions): Vae {
  const {
    encoder,
    decoder,
    latent: size,
    likelihood: name = 'gaussian',
    scale: given,
    beta = 1,
    freeBits = 0,
    classes,
    conditions,
    ...rest
  } = { ...options };
  requireNoOtherOptions(NAME, rest);
  requireNetworks(NAME, { encoder, decoder });
  requireNonNegative(NAME, { beta, freeBits });
  requireOneOf(Object.keys(likelihoods))(NAME, { likelihood: name });
  const likelihood = likelihoods[name];
  if (!likelihood.hasScale && given !== undefined)
    throw new ThalwegError(`${NAME}: the ${name} likelihood has no scale. Leave it out.`);
  const scale = given ?? (likelihood.hasScale ? 'learned' : 1);
  if (typeof scale === 'string') requireOneOf(['learned', 'decoded'])(NAME, { scale });
  else requirePositive(NAME, { scale });
  const latent = shapeOf(NAME, 'latent', size);
  const joiner = joinerOf(NAME, { classes, conditions });
  const logScale = scale === 'learned' ? parameter(() => tf.scalar(Math.log(0.3))) : undefined;
  const parts = defineModule({ encoder, decoder, logScale }, (x) => x);

  const posterior = (x: tf.Tensor, known?: Conditioning, context?: ForwardContext) => {
    requireBatch(NAME, x);
    const output = encoder.forward(joiner(known, x.shape[0])(x), context);
    checkedResult(NAME, 'the encoder', output, [
      x.shape[0],
      ...latent.with(-1, 2 * latent[latent.length - 1]),
    ]);
    const [mean, logVariance] = tf.split(output, 2, -1);
    return { mean, logVariance: bounded(logVariance) };
  };
  /** The location and the log scale of p(x | z), for rows like `x`. */
  const observation = (z: tf.Tensor, known?: Conditioning, x?: tf.Tensor, context?: ForwardContext) => {
    requireBatch(NAME, z, latent);
    const output = decoder.forward(joiner(known, z.shape[0])(z), context);
    if (x)
      checkedResult(
        NAME,
        'the decoder',
        output,
        x.shape.with(-1, (scale === 'decoded' ? 2 : 1) * x.shape[x.rank - 1]),
      );
    if (scale !== 'decoded') return [output, logScale ?? tf.scalar(Math.log(scale as number))] as const;
    const [location, logScales] = tf.split(output, 2, -1);
    return [location, bounded(logScales)] as const;
  };
  const decode = (z: tf.Tensor, known?: Conditioning): tf.Tensor => likelihood.mean(observation(z, known)[0]);

  const terms = (key: Key, x: tf.Tensor, known?: Conditioning): VaeTerms =>
    scoped(() => {
      const [noiseKey, encoderKey, decoderKey] = split(key, 3);
      const { mean, logVariance } = posterior(x, known, { training: true, key: encoderKey });
      const z = tf.add(mean, tf.mul(tf.exp(tf.mul(0.5, logVariance)), normal(noiseKey, mean.shape)));
      const decoded = observation(z, known, x, { training: true, key: decoderKey });
      const reconstruction = tf.neg(tf.mean(rowSums(likelihood.logProb(x, ...decoded)))) as tf.Scalar;
      const each = tf.sub(tf.add(tf.square(mean), tf.exp(logVariance)), tf.add(1, logVariance));
      const divergences = tf.mul(0.5, tf.mean(each, 0));
      const cost = tf.sum(freeBits > 0 ? tf.maximum(divergences, freeBits) : divergences);
      return {
        loss: tf.add(reconstruction, tf.mul(beta, cost)),
        reconstruction,
        divergence: tf.sum(divergences),
      };
    });

  const lowerBound = (key: Key, x: tf.Tensor, draws: number, known?: Conditioning): tf.Tensor =>
    scoped(() => {
      requirePositiveCount('lowerBound', { draws });
      const { mean, logVariance } = posterior(x, known);
      const logDeviation = tf.mul(0.5, logVariance);
      const weigh = (state: null, i: tf.Scalar) => {
        const noise = normal(foldIn(key, i), [1, ...latent]);
        const z = tf.add(mean, tf.mul(tf.exp(logDeviation), noise));
        const joint = tf.add(
          logStandardNormal(z),
          rowSums(likelihood.logProb(x, ...observation(z, known, x))),
        );
        return { state, output: tf.sub(joint, tf.sub(logStandardNormal(noise), rowSums(logDeviation))) };
      };
      return tf.sub(tf.logSumExp(scan(weigh, null, { length: draws }).outputs, 0), Math.log(draws));
    });

  const model: Omit<Vae, 'dispose' | typeof Symbol.dispose> = {
    parameters: parts.parameters,
    terms,
    lowerBound,
    loss: (key, batch, known) => scoped(() => terms(key, batch, known).loss),
    generate: (key, count, known) =>
      scoped(() => {
        requirePositiveCount('generate', { count });
        const [latentKey, noiseKey] = split(key);
        return likelihood.draw(noiseKey, ...observation(normal(latentKey, [count, ...latent]), known));
      }),
    posterior: (x, known) =>
      scoped(() => {
        const { mean, logVariance } = posterior(x, known);
        return { mean, deviation: tf.exp(tf.mul(0.5, logVariance)) };
      }),
    encode: (x, known) => scoped(() => posterior(x, known).mean),
    decode: (z, known) => scoped(() => decode(z, known)),
    reconstruct: (x, known) => scoped(() => decode(posterior(x, known).mean, known)),
    interpolate: (from, to, steps, known) =>
      scoped(() =>
        decode(
          lineBetween((x) => posterior(x, known).mean, from, to, steps),
          known,
        ),
      ),
  };
  return owner(model, () => parts.dispose());
}
