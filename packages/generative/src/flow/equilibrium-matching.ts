import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type GenerativeModel, type Key, ThalwegError } from '@thalweg/core';
import {
  requireFraction,
  requireFunction,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { grad, scoped, split } from '@thalweg/tensor';
import { perRow, requireBatch, requireKey, rowSums } from '@thalweg/tensor/internal';
import { checkedDraws, requireShape } from '../checks.js';
import { coupling, type PairingOptions } from './coupling.js';
import { repeat, requireSteps } from './dynamics.js';
import { conditioner, type GuidanceOptions, type GuidedOptions } from './guidance.js';
import type { Coefficient } from './interpolant.js';
import { linearInterpolant } from './interpolants.js';
import { type FlowContext, type FlowNetwork, type Methods, owning, runNetwork } from './network.js';
import { type FlowLossOptions, fadeFrom, regression } from './regression.js';
import { evenSpan } from './span.js';

/** Each entry's part of an energy, from x and the network's output f. */
const ENERGIES = {
  dot: (x: tf.Tensor, f: tf.Tensor): tf.Tensor => tf.mul(x, f),
  norm: (_: tf.Tensor, f: tf.Tensor): tf.Tensor => tf.mul(-0.5, tf.square(f)),
};

/** The options of {@link equilibriumMatching}. */
export interface EquilibriumMatchingOptions extends GuidedOptions, PairingOptions, FlowLossOptions {
  /** It is given no time. The model takes it over, and disposes it. */
  network: FlowNetwork;
  /** Of one example. */
  shape: readonly number[];
  /** c(t), which should end at 0. Default 4 min(1, (1 − t)/0.2). */
  magnitude?: Coefficient;
  /** Makes the field the gradient of x·f or of −½|f|². By default it is f itself. */
  energy?: 'dot' | 'norm';
}

/** The options of {@link EquilibriumModel.generate}. */
export interface EquilibriumGenerateOptions extends GuidanceOptions {
  /** Default 250. */
  steps?: number;
  /** Default 0.003. */
  stepSize?: number;
  /** Nesterov's: the field is read this share of the last move ahead. Default 0. */
  momentum?: number;
}

/** A field without time, whose descent reaches the data. */
export interface EquilibriumModel extends GenerativeModel {
  generate(
    key: Key,
    count: number,
    conditioning?: Conditioning,
    options?: EquilibriumGenerateOptions,
  ): tf.Tensor;
  /** The field that sampling descends, shaped like x. */
  gradient(x: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
  /** `[n]`. Only a model that was built with `energy` has one. */
  energy(x: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
}

const CALLER = 'equilibriumMatching';

const truncated: Coefficient = (t) => tf.mul(4, fadeFrom(0.8)(t));

/**
 * Equilibrium matching: one field for all times is fitted to c(t)(x₀ − x₁) along the linear path. It vanishes at the
 * data, so descending it from the source draws samples.
 */
export function equilibriumMatching(options: EquilibriumMatchingOptions): EquilibriumModel {
  const { network, shape, magnitude = truncated, energy, source, pairing, ...others } = options ?? {};
  const { classes, conditionDropout, blank, times, weight, ...rest } = others;
  requireNoOtherOptions(CALLER, rest);
  requireShape(CALLER, shape);
  requireFunction(CALLER, { magnitude });
  if (energy !== undefined) requireOneOf(Object.keys(ENERGIES))(CALLER, { energy });
  const path = linearInterpolant();
  const ends = coupling(CALLER, { source, pairing });
  const conditions = conditioner(CALLER, { classes, conditionDropout, blank });
  const { drawTimes, lossOf } = regression(CALLER, evenSpan(0, 1), { times, weight });

  const energyAt = (x: tf.Tensor, context: FlowContext): tf.Tensor => {
    if (energy) return rowSums(ENERGIES[energy](x, runNetwork(CALLER, network, x, context)));
    throw new ThalwegError(
      `${CALLER}: this field is the gradient of no energy. Build it with energy: 'dot'.`,
    );
  };
  const fieldAt = (x: tf.Tensor, context: FlowContext): tf.Tensor =>
    energy ? grad((y) => energyAt(y, context))(x) : runNetwork(CALLER, network, x, context);
  const onRows = (read: typeof fieldAt) => (x: tf.Tensor, given?: Conditioning) =>
    scoped(() => {
      requireBatch(CALLER, x, shape);
      return conditions.guide(given, x.shape[0])((known) => read(x, known));
    });

  const methods: Methods<EquilibriumModel> = {
    loss: (key, data, given) =>
      scoped(() => {
        requireKey(CALLER, key);
        requireBatch(CALLER, data, shape);
        const [timeKey, sourceKey, dropKey, networkKey] = split(key, 4);
        const time = drawTimes(timeKey, data.shape[0]);
        const known = conditions.forTraining(dropKey, given, data.shape[0]);
        const { x, velocity } = path.interpolate(time, {
          source: ends.partners(sourceKey, data, given),
          data,
        });
        const field = fieldAt(x, { ...known, training: true, key: networkKey });
        return lossOf(tf.add(field, tf.mul(perRow(magnitude(time), x), velocity)), time);
      }),
    generate: (
      key,
      count,
      given,
      { steps = 250, stepSize = 0.003, momentum = 0, guidance, negative, ...unknown } = {},
    ) =>
      scoped(() => {
        requireKey(CALLER, key);
        requirePositiveCount(CALLER, { count });
        requireSteps(CALLER, steps);
        requirePositive(CALLER, { stepSize });
        requireFraction(CALLER, { momentum });
        requireNoOtherOptions(CALLER, unknown);
        const guide = conditions.guide(given, count, { guidance, negative });
        const start = ends.draw(key, [count, ...shape], given);
        const descend = ([x, last]: tf.Tensor[]): tf.Tensor[] => {
          const ahead = tf.add(x, tf.mul(momentum, tf.sub(x, last)));
          return [
            tf.sub(
              x,
              tf.mul(
                stepSize,
                guide((known) => fieldAt(ahead, known)),
              ),
            ),
            x,
          ];
        };
        return checkedDraws(CALLER, repeat(steps, [start, start], descend)[0], 'Lower stepSize or momentum.');
      }),
    gradient: onRows(fieldAt),
    energy: onRows(energyAt),
  };
  return owning(CALLER, { network }, methods);
}
