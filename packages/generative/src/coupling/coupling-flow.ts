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
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { defineModule, mlp } from '@thalweg/layers';
import { foldIn, normal, scoped, split } from '@thalweg/tensor';
import { checkedResult, requireBatch, requireKey, rowSums } from '@thalweg/tensor/internal';
import {
  type ConditionOptions,
  joinerOf,
  lineBetween,
  logStandardNormal,
  shapeOf,
} from '../direct/inputs.js';
import { couplingMasks } from './masks.js';
import { inverseSpline, spline, splineParameterCount } from './spline.js';

/** The options of {@link couplingFlow}. */
export interface CouplingFlowOptions extends ConditionOptions {
  key: Key;
  /** The length of a row, or its shape. */
  shape: number | readonly number[];
  /** Default 6. */
  layers?: number;
  /** Of the spline that follows each affine map. With 0 the layers are affine alone, as in RealNVP. Default 8. */
  bins?: number;
  /** The widths of the default networks, which are perceptrons on the last axis. Default `[64, 64]`. */
  hidden?: readonly number[];
  /** Makes each layer's network, which changes only the length of the last axis. It is best if it starts at 0. */
  network?: (sizes: { key: Key; inputs: number; outputs: number }) => Module;
}

/** A normalising flow: invertible, with an exact density. */
export interface CouplingFlow extends GenerativeModel {
  /** It is exact. */
  logProb(x: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
  /** The standard normal rows that `x` stands for. */
  encode(x: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
  /** The inverse of `encode`. */
  decode(latent: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
  /** Decodes a straight line between the codes of two rows, each `[1, ...event]`. */
  interpolate(from: tf.Tensor, to: tf.Tensor, steps: number, conditioning?: Conditioning): tf.Tensor;
}

const NAME = 'couplingFlow';
/** One layer's affine map stretches or shrinks by at most the exponential of this. */
const FARTHEST_LOG_SCALE = 3;

/** A perceptron that gives 0 at first, so that its layer starts as the identity. */
function silentMlp(hidden: readonly number[]): NonNullable<CouplingFlowOptions['network']> {
  return (sizes) => {
    const network = mlp({ ...sizes, hidden });
    for (const part of ['weight', 'bias']) {
      const variable = network.parameters[`layers.${hidden.length}.${part}`];
      scoped(() => variable.assign(tf.zerosLike(variable)));
    }
    return network;
  };
}

/**
 * A normalising flow: log p(x) = log N(f(x); 0, I) + log |det ∂f/∂x|. Each layer of f keeps half of a row, and from
 * that half finds an affine map and a monotone spline for each other value. Its Jacobian is therefore triangular,
 * and it is as cheap to invert as to apply. The loss is the mean of −log p(x).
 */
export function couplingFlow(options: CouplingFlowOptions): CouplingFlow {
  const {
    key,
    shape: size,
    layers = 6,
    bins = 8,
    hidden,
    network,
    classes,
    conditions,
    ...rest
  } = { ...options };
  requireNoOtherOptions(NAME, rest);
  requireKey(NAME, key);
  requirePositiveCount(NAME, { layers });
  requireCount(NAME, { bins });
  if (bins === 1) throw new ThalwegError(`${NAME}: a spline takes 2 bins or more. For none, give bins: 0.`);
  if (network !== undefined) requireFunction(NAME, { network });
  if (network && hidden)
    throw new ThalwegError(`${NAME}: hidden is for the default networks. Give it or network.`);
  const event = shapeOf(NAME, 'shape', size);
  const joiner = joinerOf(NAME, { classes, conditions });
  const channels = event[event.length - 1];
  const perValue = 2 + (bins > 0 ? splineParameterCount(bins) : 0);
  const build = network ?? silentMlp(hidden ?? [64, 64]);
  const networks = split(key, layers).map((own) =>
    build({ key: own, inputs: channels + joiner.width, outputs: channels * perValue }),
  );
  const parts = defineModule({ layers: networks }, (x) => x);
  const masks = couplingMasks(event, layers);

  /** What layer `i` does to the values that it changes. It sees only the others. */
  const layerAt = (i: number, x: tf.Tensor, join: (x: tf.Tensor) => tf.Tensor, context?: ForwardContext) => {
    const kept = tf.tensor(masks[i], [...event]);
    const output = networks[i].forward(join(tf.mul(x, kept)), context);
    checkedResult(NAME, 'each network', output, x.shape.with(-1, channels * perValue));
    // The last axis holds each parameter for every channel in turn, so the shifts and scales are plain slices.
    const [shift, raw, knots] = tf.split(
      output,
      [1, 1, perValue - 2].filter(Boolean).map((n) => n * channels),
      -1,
    );
    const changed = tf.sub(1, kept);
    return {
      changed,
      shift,
      logScale: tf.mul(FARTHEST_LOG_SCALE, tf.tanh(tf.mul(raw, 1 / FARTHEST_LOG_SCALE))),
      knots: knots && tf.reshape(knots, [x.size, perValue - 2]),
      merge: (y: tf.Tensor): tf.Tensor => tf.add(tf.mul(kept, x), tf.mul(changed, tf.reshape(y, x.shape))),
    };
  };
  const normalize = (rows: tf.Tensor, known?: Conditioning, trainingKey?: Key) => {
    requireBatch(NAME, rows, event);
    const join = joiner(known, rows.shape[0]);
    let [z, logSlopes] = [rows, tf.zerosLike(rows)];
    for (let i = 0; i < layers; i++) {
      const context = trainingKey && { training: true, key: foldIn(trainingKey, i) };
      const { changed, shift, logScale, knots, merge } = layerAt(i, z, join, context);
      const affine = tf.mul(tf.sub(z, shift), tf.exp(logScale));
      const bent = knots && spline(tf.reshape(affine, [-1]), knots);
      const logSlope = bent ? tf.add(logScale, tf.reshape(bent.logSlope, z.shape)) : logScale;
      logSlopes = tf.add(logSlopes, tf.mul(changed, logSlope));
      z = merge(bent?.y ?? affine);
    }
    return { z, logProb: tf.add(logStandardNormal(z), rowSums(logSlopes)) };
  };
  const decode = (latent: tf.Tensor, known?: Conditioning): tf.Tensor =>
    scoped(() => {
      requireBatch(NAME, latent, event);
      const join = joiner(known, latent.shape[0]);
      return networks.reduceRight((z: tf.Tensor, _, i) => {
        const { shift, logScale, knots, merge } = layerAt(i, z, join);
        const affine = knots ? tf.reshape(inverseSpline(tf.reshape(z, [-1]), knots), z.shape) : z;
        return merge(tf.add(tf.mul(affine, tf.exp(tf.neg(logScale))), shift));
      }, latent);
    });

  const model: Omit<CouplingFlow, 'dispose' | typeof Symbol.dispose> = {
    parameters: parts.parameters,
    loss: (source, batch, known) => scoped(() => tf.neg(tf.mean(normalize(batch, known, source).logProb))),
    generate: (source, count, known) =>
      scoped(() => {
        requirePositiveCount('generate', { count });
        return decode(normal(source, [count, ...event]), known);
      }),
    logProb: (x, known) => scoped(() => normalize(x, known).logProb),
    encode: (x, known) => scoped(() => normalize(x, known).z),
    decode,
    interpolate: (from, to, steps, known) =>
      scoped(() =>
        decode(
          lineBetween((x) => normalize(x, known).z, from, to, steps),
          known,
        ),
      ),
  };
  return owner(model, () => parts.dispose());
}
