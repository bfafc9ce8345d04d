import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type GenerativeModel, type Key, ThalwegError } from '@thalweg/core';
import {
  requireFunction,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { type SdeSolver, solveSde, stochasticHeun } from '@thalweg/integrators';
import { normal, scoped, split } from '@thalweg/tensor';
import { checkedResult, describeValue, perRow, requireBatch, requireKey } from '@thalweg/tensor/internal';
import { requireShape } from '../checks.js';
import { conditioningFor } from '../conditioning.js';
import { requireSteps } from './dynamics.js';
import { conditioner, type GuidanceOptions, type GuidedOptions } from './guidance.js';
import { type Coefficient, type Interpolant, requireInterpolant } from './interpolant.js';
import { quadraticInterpolant } from './interpolants.js';
import { type FlowNetwork, type Methods, owning, runNetwork } from './network.js';
import { type FlowLossOptions, regression } from './regression.js';
import { evenSpan, spanOf } from './span.js';

/** The options of {@link follmer}. */
export interface FollmerOptions extends GuidedOptions, FlowLossOptions {
  /** It learns the drift. The model takes it over, and disposes it. */
  network: FlowNetwork;
  /** Of one example. */
  shape: readonly number[];
  /** The known state x₀ that each path leaves from. Default the `field`, which is never blanked. */
  start?: (conditioning: Conditioning) => tf.Tensor;
  /** A deterministic one, for α and σ. Default quadratic. */
  interpolant?: Interpolant;
  /** ε in γ = ε(1 − t). It is best of the size of x₁ − x₀. Default 1. */
  noise?: number;
}

/** The options of {@link FollmerModel.generate}. */
export interface FollmerGenerateOptions extends GuidanceOptions {
  /** Default 50. */
  steps?: number;
  /** Default `stochasticHeun`, since the drift changes quickly with time. */
  solver?: SdeSolver;
  /**
   * g(t), the factor of dW. `path` is γ; `follmer` is g² = 2tγ(γα′/α − γ′) − γ², for which errors of the drift cost
   * least. All give the same marginals. Default `path`.
   */
  diffusion?: 'path' | 'follmer' | Coefficient;
}

/** A model that samples by an SDE from one starting point. */
export interface FollmerModel extends GenerativeModel {
  generate(key: Key, count: number, conditioning?: Conditioning, options?: FollmerGenerateOptions): tf.Tensor;
}

const CALLER = 'follmer';

function fieldOf({ field }: Conditioning): tf.Tensor {
  if (field) return field;
  throw new ThalwegError(
    `${CALLER}: conditioning.field must hold the state to start from, got ${describeValue(field)}.`,
  );
}

/**
 * Forecasts x₁ from a known state x₀ by the Föllmer interpolant, xₜ = α x₁ + σ x₀ + γ √t z. The network learns the
 * drift b = E[α′x₁ + σ′x₀ + γ′√t z | xₜ, x₀], and dx = b dt + γ dW carries the point x₀ to p(x₁ | x₀).
 */
export function follmer(options: FollmerOptions): FollmerModel {
  const {
    network,
    shape,
    start = fieldOf,
    interpolant = quadraticInterpolant(),
    noise = 1,
    ...others
  } = options ?? {};
  const { classes, conditionDropout, blank, times, weight, ...rest } = others;
  requireNoOtherOptions(CALLER, rest);
  requireShape(CALLER, shape);
  requireFunction(CALLER, { start });
  requirePositive(CALLER, { noise });
  requireInterpolant(CALLER, interpolant);
  if (interpolant.isStochastic || spanOf(CALLER, interpolant, 'velocity', 1e-3).end < 1) {
    throw new ThalwegError(
      `${CALLER}: the interpolant must have finite rates and no noise of its own, as linear, quadratic and cosine do.`,
    );
  }
  const conditions = conditioner(CALLER, { classes, conditionDropout, blank });
  const { drawTimes, lossOf } = regression(CALLER, evenSpan(0, 1), { times, weight });
  const gammaAt: Coefficient = (t) => tf.mul(noise, tf.sub(1, t));
  /** x₀, the field that tells the network of it, and whatever else is known, which guidance may blank. */
  const partsOf = (given: Conditioning | undefined, rows: number) => {
    const all = conditioningFor(CALLER, given, rows);
    const { field, ...known } = all;
    const x0 = checkedResult(CALLER, start === fieldOf ? 'conditioning.field' : 'start', start(all), [
      rows,
      ...shape,
    ]);
    return { x0, kept: field && { field }, known };
  };

  /** g² − γ². The score is singular at both ends, so there it is 0. */
  const excessOf = (diffusion: 'follmer' | Coefficient, t: tf.Tensor, steps: number) => {
    const [{ alpha, alphaRate }, gamma] = [interpolant.at(t), gammaAt(t)];
    const growth = tf.add(tf.div(tf.mul(gamma, alphaRate), alpha), noise);
    const wanted =
      diffusion === 'follmer'
        ? tf.sub(tf.mul(tf.mul(2, t), tf.mul(gamma, growth)), tf.square(gamma))
        : tf.square(diffusion(t));
    const isInside = tf.less(tf.abs(tf.sub(t, 0.5)), 0.5 - 0.5 / steps);
    return { isInside, excess: tf.where(isInside, tf.sub(wanted, tf.square(gamma)), 0) };
  };
  /** [α b − α′x − (ασ′ − α′σ) x₀] / [tγ(α′γ − αγ′)]. */
  const scoreOf = (t: tf.Tensor, x: tf.Tensor, x0: tf.Tensor, b: tf.Tensor): tf.Tensor => {
    const [{ alpha, sigma, alphaRate, sigmaRate }, gamma] = [interpolant.at(t), gammaAt(t)];
    const ofDrift = tf.mul(alpha, tf.sub(b, tf.mul(sigmaRate, x0)));
    const ofPoint = tf.mul(alphaRate, tf.sub(x, tf.mul(sigma, x0)));
    return tf.div(
      tf.sub(ofDrift, ofPoint),
      tf.mul(tf.mul(t, gamma), tf.add(tf.mul(alphaRate, gamma), tf.mul(alpha, noise))),
    );
  };

  const methods: Methods<FollmerModel> = {
    loss: (key, data, given) =>
      scoped(() => {
        requireKey(CALLER, key);
        requireBatch(CALLER, data, shape);
        const [rows] = data.shape;
        const [timeKey, noiseKey, dropKey, networkKey] = split(key, 4);
        const { x0, kept, known } = partsOf(given, rows);
        const time = drawTimes(timeKey, rows);
        const wiener = tf.mul(tf.sqrt(perRow(time, data)), normal(noiseKey, data.shape));
        const path = interpolant.interpolate(time, { source: x0, data });
        const x = tf.add(path.x, tf.mul(gammaAt(perRow(time, data)), wiener));
        const context = {
          ...conditions.forTraining(dropKey, known, rows),
          ...kept,
          time,
          training: true,
          key: networkKey,
        };
        const target = tf.sub(path.velocity, tf.mul(noise, wiener));
        return lossOf(tf.sub(runNetwork(CALLER, network, x, context), target), time);
      }),
    generate: (
      key,
      count,
      given,
      { steps = 50, solver = stochasticHeun, diffusion = 'path', guidance, negative, ...unknown } = {},
    ) =>
      scoped(() => {
        requireKey(CALLER, key);
        requirePositiveCount(CALLER, { count });
        requireSteps(CALLER, steps);
        requireNoOtherOptions(CALLER, unknown);
        if (typeof diffusion !== 'function') requireOneOf(['path', 'follmer'])(CALLER, { diffusion });
        if (negative?.field)
          throw new ThalwegError(`${CALLER}: negative cannot have a field, since that is the start.`);
        const { x0, kept, known } = partsOf(given, count);
        const guide = conditions.guide(known, count, { guidance, negative });
        const drift = (time: tf.Tensor, x: tf.Tensor): tf.Tensor => {
          const b = guide((context) => runNetwork(CALLER, network, x, { ...context, ...kept, time }));
          if (diffusion === 'path') return b;
          const { isInside, excess } = excessOf(diffusion, time, steps);
          return tf.add(b, tf.mul(tf.mul(0.5, excess), scoreOf(tf.where(isInside, time, 0.5), x, x0, b)));
        };
        const factor: Coefficient = (t) =>
          diffusion === 'path'
            ? gammaAt(t)
            : tf.sqrt(tf.relu(tf.add(tf.square(gammaAt(t)), excessOf(diffusion, t, steps).excess)));
        return solveSde({ drift, diffusion: factor }, { y0: x0, key, t0: 0, t1: 1, steps, solver }).y;
      }),
  };
  return owning(CALLER, { network }, methods);
}
