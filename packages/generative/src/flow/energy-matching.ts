import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type GenerativeModel, type Key, ThalwegError } from '@thalweg/core';
import {
  requireFraction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { foldIn, grad, normal, scoped, split, withoutGradient } from '@thalweg/tensor';
import { checkedResult, perRow, requireBatch, requireKey } from '@thalweg/tensor/internal';
import { checkedDraws, requireShape } from '../checks.js';
import { coupling, type PairingOptions } from './coupling.js';
import { repeat, requireSteps } from './dynamics.js';
import { conditioner, type GuidanceOptions, type GuidedOptions } from './guidance.js';
import { linearInterpolant } from './interpolants.js';
import { type FlowContext, type FlowNetwork, type Methods, owning } from './network.js';
import { optimalTransportPairing } from './pairing.js';
import { fadeFrom, regression } from './regression.js';
import { evenSpan } from './span.js';

/** The options of {@link energyMatching}. */
export interface EnergyMatchingOptions extends GuidedOptions, PairingOptions {
  /** Gives one energy for each row, and is given no time. The model takes it over, and disposes it. */
  network: FlowNetwork;
  /** Of one example. */
  shape: readonly number[];
  /** The deviation of the noise round each path. Default 0.1. */
  jitter?: number;
  /** τ: from here to t = 1 the flow's weight falls to 0, and the temperature rises. Default 0.8. */
  cutoff?: number;
  /** ε. Near the data, the density is ∝ exp(−E/ε). Default 0.15. */
  temperature?: number;
  /** Of a Langevin step. Default 0.01. */
  stepSize?: number;
  contrast?: ContrastOptions;
}

/** The term max(λ (mean E(data) − mean E(negatives)), −limit). */
export interface ContrastOptions {
  /** λ. Default 2. */
  weight?: number;
  /** Default 0.02. */
  limit?: number;
  /** Langevin steps of the negatives, half of which start from the source and half from the data. Default 200. */
  steps?: number;
  /** The share of the negatives that is left out, for having the highest energies. Default 0.1. */
  trim?: number;
}

/** The options of {@link EnergyMatchingModel.generate}. */
export interface EnergyMatchingGenerateOptions extends GuidanceOptions {
  /** By default, enough to reach t = 3.25. */
  steps?: number;
}

/** One energy that both carries noise to the data and is its Boltzmann density there. */
export interface EnergyMatchingModel extends GenerativeModel {
  generate(
    key: Key,
    count: number,
    conditioning?: Conditioning,
    options?: EnergyMatchingGenerateOptions,
  ): tf.Tensor;
  /** The loss without its contrast. It runs no chains, so train on this first. */
  flowLoss: GenerativeModel['loss'];
  /** E/ε, as `[n]`: the negative log density near the data, up to a constant. */
  energy(x: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
}

const CALLER = 'energyMatching';

const SAMPLING_TIME = 3.25;

function contrastOf({ weight = 2, limit = 0.02, steps = 200, trim = 0.1, ...rest }: ContrastOptions = {}) {
  const caller = `${CALLER}: contrast`;
  requireNoOtherOptions(caller, rest);
  requireNonNegative(caller, { weight, limit });
  requireSteps(caller, steps);
  requireFraction(caller, { trim });
  if (trim === 1) throw new ThalwegError(`${caller}: trim must be below 1, or no negative is left.`);
  return { weight, limit, steps, trim };
}

/** The mean of all but the highest `share` of the values. Of equal ones, the first count as higher. */
function trimmedMean(values: tf.Tensor, share: number): tf.Tensor {
  const dropped = Math.floor(share * values.size);
  const isKept = withoutGradient(() => {
    const [column, order] = [tf.expandDims(values, 1), tf.range(0, values.size)];
    const isEarlierTie = tf.logicalAnd(tf.equal(values, column), tf.less(order, tf.expandDims(order, 1)));
    const higher = tf.sum(tf.cast(tf.logicalOr(tf.greater(values, column), isEarlierTie), 'float32'), 1);
    return tf.greaterEqual(higher, dropped);
  });
  return tf.div(tf.sum(tf.where(isKept, values, 0)), values.size - dropped);
}

/**
 * Energy matching: one energy both carries the source to the data and is their Boltzmann energy. −∇E is fitted to
 * x₁ − x₀ over optimal-transport pairs, and contrastive divergence shapes E near the data. Sampling follows
 * dx = −∇E dt + √(2ε(t)) dW, where ε(t) is 0 until the cutoff and the temperature from t = 1.
 */
export function energyMatching(options: EnergyMatchingOptions): EnergyMatchingModel {
  const {
    network,
    shape,
    jitter = 0.1,
    cutoff = 0.8,
    temperature = 0.15,
    stepSize = 0.01,
    ...others
  } = options ?? {};
  const { source, pairing = optimalTransportPairing(), classes, conditionDropout, blank, ...more } = others;
  const { contrast: contrastOptions, ...rest } = more;
  requireNoOtherOptions(CALLER, rest);
  requireShape(CALLER, shape);
  requireNonNegative(CALLER, { jitter, cutoff });
  requirePositive(CALLER, { temperature, stepSize });
  if (cutoff >= 1) throw new ThalwegError(`${CALLER}: cutoff must be below 1, got ${cutoff}.`);
  const contrast = contrastOf(contrastOptions);
  const path = linearInterpolant();
  const ends = coupling(CALLER, { source, pairing });
  const conditions = conditioner(CALLER, { classes, conditionDropout, blank });
  const fade = fadeFrom(cutoff);
  const { drawTimes, lossOf } = regression(CALLER, evenSpan(0, 1), { weight: fade });

  const energyAt = (x: tf.Tensor, context: FlowContext): tf.Tensor => {
    const [output, [rows]] = [network.forward(x, context), x.shape];
    return checkedResult(CALLER, 'the network', output?.size === rows ? tf.reshape(output, [rows]) : output, [
      rows,
    ]);
  };
  /** Chains whose clocks start at `t0`, which is 0 for the source and 1 for data. */
  const langevin = (
    energy: (x: tf.Tensor) => tf.Tensor,
    start: { x: tf.Tensor; t0: tf.Tensor; key: Key },
    steps: number,
  ) =>
    repeat(steps, start, ({ x, t0, key }, index) => {
      const warmth = tf.sub(1, fade(tf.add(t0, tf.mul(stepSize, tf.cast(index, 'float32')))));
      const kick = tf.mul(
        tf.sqrt(tf.mul(2 * stepSize * temperature, warmth)),
        normal(foldIn(key, index), x.shape),
      );
      return { x: tf.add(tf.sub(x, tf.mul(stepSize, grad(energy)(x))), kick), t0, key };
    }).x;

  const lossWith =
    (hasContrast: boolean): GenerativeModel['loss'] =>
    (key, data, given) =>
      scoped(() => {
        requireKey(CALLER, key);
        requireBatch(CALLER, data, shape);
        const [rows] = data.shape;
        const [timeKey, sourceKey, jitterKey, dropKey, networkKey, chainKey] = split(key, 6);
        const known = conditions.forTraining(dropKey, given, rows);
        const energy = (x: tf.Tensor): tf.Tensor =>
          energyAt(x, { ...known, training: true, key: networkKey });
        const [time, x0] = [drawTimes(timeKey, rows), ends.partners(sourceKey, data, given)];
        const { x, velocity } = path.interpolate(time, { source: x0, data });
        const slope = grad(energy)(tf.add(x, tf.mul(jitter, normal(jitterKey, x.shape))));
        const flow = lossOf(tf.add(slope, velocity), time);
        if (!hasContrast) return flow;

        const negatives = withoutGradient(() => {
          const t0 = perRow(tf.mod(tf.range(0, rows), 2), data);
          const start = { x: tf.where(tf.equal(t0, 0), x0, data), t0, key: chainKey };
          return langevin((y) => energyAt(y, known), start, contrast.steps);
        });
        const gap = tf.sub(tf.mean(energy(data)), trimmedMean(energy(negatives), contrast.trim));
        return tf.add(flow, tf.maximum(tf.mul(contrast.weight, gap), -contrast.limit));
      });

  const methods: Methods<EnergyMatchingModel> = {
    loss: lossWith(contrast.weight > 0),
    flowLoss: lossWith(false),
    generate: (
      key,
      count,
      given,
      { steps = Math.ceil(SAMPLING_TIME / stepSize), guidance, negative, ...unknown } = {},
    ) =>
      scoped(() => {
        requireKey(CALLER, key);
        requirePositiveCount(CALLER, { count });
        requireSteps(CALLER, steps);
        requireNoOtherOptions(CALLER, unknown);
        const guide = conditions.guide(given, count, { guidance, negative });
        const [sourceKey, chainKey] = split(key);
        const start = { x: ends.draw(sourceKey, [count, ...shape], given), t0: tf.scalar(0), key: chainKey };
        const end = langevin((x) => guide((known) => energyAt(x, known)), start, steps);
        return checkedDraws(CALLER, end, 'Lower stepSize.');
      }),
    energy: (x, given) =>
      scoped(() => {
        requireBatch(CALLER, x, shape);
        return tf.div(
          conditions.guide(given, x.shape[0])((known) => energyAt(x, known)),
          temperature,
        );
      }),
  };
  return owning(CALLER, { network }, methods);
}
