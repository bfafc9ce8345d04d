import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type GenerativeModel, type Key, owner, ThalwegError } from '@thalweg/core';
import {
  requireNonNegative,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { cosineInterpolant, ddim, diffusion, type FlowSampler } from '@thalweg/generative';
import { normal, scoped, split, uniform } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { atomsOf, rowMeans } from './atoms.js';
import { bondMask, toBonds, toPositions } from './bonds.js';
import { type BackboneArchitecture, backboneArchitectures, denoiser, HEADS } from './denoisers.js';
import { type LossWeights, namedLoss } from './losses.js';
import { withRepulsion } from './repulsion.js';

/** The options of {@link backboneDiffusion}. */
export interface BackboneDiffusionOptions {
  key: Key;
  /** The length that `generate` draws without a mask. The weights serve any length. */
  residues: number;
  /** `graph` passes messages along the chain and between near residues. In `point-cloud` all attend to all. Default `graph`. */
  architecture?: BackboneArchitecture;
  /** Of a residue, a multiple of 4. Default 64. */
  features?: number;
  /** Default 3. */
  blocks?: number;
  /** The terms of `backboneLoss` on the denoised chain. Default `{ bond: 1, angle: 0.5 }`. */
  constraints?: LossWeights;
  /** How hard `generate` pushes apart residues that come too close. With 0 it follows the network alone. Default 1. */
  repulsion?: number;
  /** Default `ddim({ steps: 100, eta: 1 })`. */
  sampler?: FlowSampler;
}

/** Its rows are `[residues, 4, 3]`, in ångströms. Its conditioning is a `mask`, `[n, residues]`, that is 0 on padding. */
export interface BackboneDiffusion extends GenerativeModel {
  /** The `loss`, its part from `denoising`, and each constraint before its weight. All are scalars. */
  terms(
    key: Key,
    batch: tf.Tensor,
    conditioning?: Conditioning,
  ): { loss: tf.Scalar } & Record<string, tf.Scalar>;
  /** Each chain is about the origin, and as long as its row of the mask. */
  generate(
    key: Key,
    count: number,
    conditioning?: Conditioning,
    options?: { sampler?: FlowSampler },
  ): tf.Tensor;
}

const NAME = 'backboneDiffusion';

/** Memory grows with the square of the length. */
const MOST_RESIDUES = 1024;

function requireLength(residues: number): void {
  if (residues <= MOST_RESIDUES) return;
  throw new ThalwegError(
    `${NAME}: a chain can have at most ${MOST_RESIDUES} residues, got ${residues}. Use fragments.`,
  );
}

/** The mask of the conditioning, as float32 `[rows, residues]`. */
function maskOf(given: Conditioning | undefined, rows: number, residues: number): tf.Tensor {
  if (given !== undefined && given?.constructor !== Object)
    throw new ThalwegError(`${NAME}: conditioning must be { mask }, got ${describeValue(given)}.`);
  const { mask = tf.ones([rows, residues]), ...rest } = given ?? {};
  requireNoOtherOptions(`${NAME}: conditioning`, rest);
  if (!(mask instanceof tf.Tensor && mask.rank === 2 && mask.size > 0 && [1, rows].includes(mask.shape[0]))) {
    throw new ThalwegError(
      `${NAME}: the mask must be [${rows}, residues], such as the residueMask of backboneBatch, got ${describeValue(mask)}.`,
    );
  }
  const length = mask.shape[1] as number;
  requireLength(length);
  return tf.broadcastTo(tf.cast(tf.cast(mask, 'bool'), 'float32'), [rows, length]);
}

/**
 * Diffusion of backbones, on the vectors of their bonds. The network predicts v on a cosine path. It turns with the
 * chain but is not its own mirror image, so the model learns the handedness of the data.
 *
 * The constraints act on the estimate of the clean chain, with the weight α⁴ / (σ² + 0.01): they fade where that
 * estimate is an average of many chains. They are losses alone: nothing sets the lengths or angles of what is drawn.
 */
export function backboneDiffusion(options: BackboneDiffusionOptions): BackboneDiffusion {
  const { key, residues, architecture = 'graph', features = 64, blocks = 3, ...others } = options ?? {};
  const {
    constraints = { bond: 1, angle: 0.5 },
    repulsion = 1,
    sampler = ddim({ steps: 100, eta: 1 }),
    ...rest
  } = others;
  requireNoOtherOptions(NAME, rest);
  requireKey(NAME, key);
  requirePositiveCount(NAME, { residues, features, blocks });
  requireLength(residues);
  requireNonNegative(NAME, { repulsion });
  requireOneOf(backboneArchitectures)(NAME, { architecture });
  if (features % HEADS !== 0)
    throw new ThalwegError(`${NAME}: features must be a multiple of ${HEADS}, got ${features}.`);
  if (typeof sampler?.run !== 'function')
    throw new ThalwegError(
      `${NAME}: sampler must come from a call such as ddim(), got ${describeValue(sampler)}.`,
    );
  const penalty = namedLoss(`${NAME}, constraints`, constraints);
  const interpolant = cosineInterpolant();
  const network = denoiser(key, architecture, { features, blocks }, interpolant);
  const guided = withRepulsion(network, interpolant, repulsion);
  const path = diffusion({ network: guided, shape: [residues, 4, 3], interpolant, prediction: 'v', sampler });

  const terms: BackboneDiffusion['terms'] = (source, batch, given) =>
    scoped(() => {
      requireKey(NAME, source);
      const [rows, length] = atomsOf(NAME, batch).mask.shape as [number, number];
      const mask = maskOf(given, rows, length);
      const { positions: target } = atomsOf(NAME, batch, mask);
      const [timeKey, noiseKey] = split(source);
      // One time from each of `rows` equal spans, which steadies the gradient of a small batch.
      const time = tf.div(tf.mod(tf.add(tf.range(0, rows), tf.mul(rows, uniform(timeKey, [1]))), rows), rows);
      const [data, noise] = [toBonds(target, mask), normal(noiseKey, batch.shape)];
      const { x } = interpolant.interpolate(time, { source: noise, data });
      const v = network.forward(x, { time, mask });
      const { alpha, sigma } = interpolant.at(time);
      const [a, s] = [alpha, sigma].map((factor) => tf.reshape(factor, [rows, 1, 1, 1]));
      const errors = tf.sub(v, tf.sub(tf.mul(a, noise), tf.mul(s, data)));
      const denoising = rowMeans(tf.mean(tf.square(errors), 3), bondMask(mask));

      const clean = toPositions(interpolant.convert(time, x, v, { from: 'v', to: 'data' }), mask);
      const { total, terms: parts } = penalty(clean, { target, mask });
      const weight = tf.div(tf.pow(alpha, 4), tf.add(tf.square(sigma), 0.01));
      const weighted = (values: tf.Tensor): tf.Scalar => tf.mean(tf.mul(weight, values));
      return {
        ...Object.fromEntries(Object.entries(parts).map(([name, values]) => [name, weighted(values)])),
        denoising: tf.mean<tf.Scalar>(denoising),
        loss: tf.add<tf.Scalar>(tf.mean(denoising), weighted(total)),
      };
    });

  const generate: BackboneDiffusion['generate'] = (
    source,
    count,
    given,
    { sampler: chosen, ...unknown } = {},
  ) =>
    scoped(() => {
      requireKey(NAME, source);
      requirePositiveCount(NAME, { count });
      requireNoOtherOptions(NAME, unknown);
      const mask = maskOf(given, count, residues);
      const [startKey, pathKey] = split(source);
      const initial = normal(startKey, [...mask.shape, 4, 3]);
      return toPositions(path.generate(pathKey, count, { mask }, { sampler: chosen, initial }), mask);
    });

  const loss: GenerativeModel['loss'] = (source, batch, given) =>
    scoped(() => terms(source, batch, given).loss);
  return owner({ parameters: path.parameters, loss, terms, generate }, () => path.dispose());
}
