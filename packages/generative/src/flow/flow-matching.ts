import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type Key, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { normal, scoped, split } from '@thalweg/tensor';
import { describeValue, requireBatch, requireKey } from '@thalweg/tensor/internal';
import { requireShape } from '../checks.js';
import { lineBetween, logStandardNormal } from '../direct/inputs.js';
import { coupling } from './coupling.js';
import { type FlowDynamics, requireSampler } from './dynamics.js';
import type { FlowMatchingOptions, FlowModel } from './flow-model.js';
import { conditioner, type GuidanceOptions } from './guidance.js';
import { requireInterpolant, timeOf } from './interpolant.js';
import { linearInterpolant } from './interpolants.js';
import { type Methods, owning, runNetwork } from './network.js';
import { type OdeSamplerOptions, odeSampler, spanSolver } from './ode-sampler.js';
import { PREDICTIONS, type Prediction } from './predictions.js';
import { predictor } from './predictor.js';
import { regression } from './regression.js';
import { spanOf, type TimeSpan } from './span.js';
import { transport, type Velocity } from './transport-density.js';

/** The one mechanism behind `flowMatching`, `diffusion` and `ddpm`. A model in discrete time gives its own span. */
export function pathModel(caller: string, options: FlowMatchingOptions, ownSpan?: TimeSpan): FlowModel {
  const { network, noiseNetwork, shape, source, pairing, times, weight, ...others } = options ?? {};
  const {
    interpolant = linearInterpolant(),
    prediction = 'velocity',
    sampler = odeSampler(),
    ...more
  } = others;
  const { classes, conditionDropout, blank, dataDeviation, margin = 1e-3, ...rest } = more;
  requireNoOtherOptions(caller, rest);
  requireShape(caller, shape);
  requireInterpolant(caller, interpolant);
  const { predict, residual } = predictor(caller, { network, interpolant, prediction, dataDeviation });
  requireSampler(caller, sampler);
  const isGaussian = source === undefined && pairing === undefined;
  if (!isGaussian && prediction !== 'velocity')
    throw new ThalwegError(
      `${caller}: with a source or a pairing, prediction must be velocity, got ${prediction}.`,
    );
  if (noiseNetwork && !interpolant.isStochastic)
    throw new ThalwegError(
      `${caller}: noiseNetwork needs a stochastic interpolant, such as linearInterpolant({ noise: 1 }).`,
    );
  const span = ownSpan ?? spanOf(caller, interpolant, prediction, margin);
  const ends = coupling(caller, { source, pairing });
  const conditions = conditioner(caller, { classes, conditionDropout, blank });
  const { drawTimes, lossOf } = regression(caller, span, { times, weight });

  const dynamicsOf = (rows: number, given?: Conditioning, guidance?: GuidanceOptions): FlowDynamics => {
    const guide = conditions.guide(given, rows, guidance);
    const deviation = (t: tf.Tensor): tf.Tensor => interpolant.at(t)[noiseNetwork ? 'gamma' : 'spread'];
    const estimate: FlowDynamics['estimate'] = (time, x) => {
      const output = guide((known) => predict(x, { ...known, time }));
      const as = (to: Prediction): tf.Tensor =>
        interpolant.convert(time, x, output, { from: prediction, to });
      const scaledScore = (): tf.Tensor => {
        if (noiseNetwork)
          return tf.neg(guide((known) => runNetwork(caller, noiseNetwork, x, { ...known, time })));
        if (isGaussian) return tf.neg(as('noise'));
        throw new ThalwegError(
          `${caller}: with a source or a pairing the velocity does not give the score. Sample by odeSampler(), or ` +
            'train with a stochastic interpolant and a noiseNetwork.',
        );
      };
      return { as, scaledScore };
    };
    return { interpolant, span, isGaussian, deviation, estimate };
  };
  const velocityOf = (x: tf.Tensor, given?: Conditioning): Velocity => {
    requireBatch(caller, x, shape);
    const { estimate } = dynamicsOf(x.shape[0], given);
    return (t, y) => estimate(t, y).as('velocity');
  };
  const follow =
    (isBackwards: boolean) => (x: tf.Tensor, given?: Conditioning, solving?: OdeSamplerOptions) =>
      scoped(() => spanSolver(caller, solving)(velocityOf(x, given), x, { span, isBackwards }));
  /** σ x₀ + γ z at the start of the span. What there is of the data by then is not known. */
  const startFrom = (key: Key, x0: tf.Tensor): tf.Tensor => {
    const { sigma, gamma, spread } = interpolant.at(span.start);
    if (!source || !interpolant.isStochastic) return tf.mul(spread, x0);
    return tf.add(tf.mul(sigma, x0), tf.mul(gamma, normal(key, x0.shape)));
  };

  const methods: Methods<FlowModel> = {
    interpolant,
    span: [span.start, span.end],
    loss: (key, data, given) =>
      scoped(() => {
        requireKey(caller, key);
        requireBatch(caller, data, shape);
        const [timeKey, sourceKey, noiseKey, dropKey, ...networkKeys] = split(key, 6);
        const time = drawTimes(timeKey, data.shape[0]);
        const context = { ...conditions.forTraining(dropKey, given, data.shape[0]), time, training: true };
        const noise = interpolant.isStochastic ? normal(noiseKey, data.shape) : undefined;
        const drawn = { source: ends.partners(sourceKey, data, given), data, noise };
        const { x } = interpolant.interpolate(time, drawn);
        const loss = lossOf(residual(predict(x, { ...context, key: networkKeys[0] }), time, drawn), time);
        if (!noiseNetwork) return loss;
        const guess = runNetwork(caller, noiseNetwork, x, { ...context, key: networkKeys[1] });
        return tf.add(loss, lossOf(tf.sub(guess, noise as tf.Tensor), time));
      }),
    generate: (
      key,
      count,
      given,
      { sampler: chosen = sampler, initial, guidance, negative, ...unknown } = {},
    ) =>
      scoped(() => {
        requireKey(caller, key);
        requirePositiveCount(caller, { count });
        requireNoOtherOptions(caller, unknown);
        requireSampler(caller, chosen);
        if (initial !== undefined) requireBatch(caller, initial);
        if (initial && initial.shape[0] !== count)
          throw new ThalwegError(
            `${caller}: initial must have ${count} rows, got ${describeValue(initial)}.`,
          );
        const [sourceKey, startKey, pathKey] = split(key, 3);
        const start = startFrom(startKey, initial ?? ends.draw(sourceKey, [count, ...shape], given));
        return chosen.run(pathKey, dynamicsOf(count, given, { guidance, negative }), start);
      }),
    predict: (time, x, given, { prediction: wanted = 'velocity', guidance, negative, ...unknown } = {}) =>
      scoped(() => {
        requireBatch(caller, x, shape);
        requireNoOtherOptions(caller, unknown);
        requireOneOf(PREDICTIONS)(caller, { prediction: wanted });
        if (typeof time === 'number' && !(time >= span.start && time <= span.end))
          throw new ThalwegError(
            `${caller}: time must be within the span, ${span.start} to ${span.end}, got ${time}.`,
          );
        const t = timeOf(caller, time, x);
        const { estimate, deviation } = dynamicsOf(x.shape[0], given, { guidance, negative });
        const estimates = estimate(tf.reshape(t, [-1]), x);
        return wanted === 'score' ? tf.div(estimates.scaledScore(), deviation(t)) : estimates.as(wanted);
      }),
    logProb: (x, given, solving) =>
      scoped(() => {
        if (source)
          throw new ThalwegError(
            `${caller}: the density of your own source is not known. Add it to what transportDensity gives.`,
          );
        const back = transport(caller, velocityOf(x, given), x, { span, isBackwards: true }, solving);
        const { spread } = interpolant.at(span.start);
        const logSource = tf.sub(
          logStandardNormal(tf.div(back.x, spread)),
          tf.mul(x.size / x.shape[0], tf.log(spread)),
        );
        return tf.sub(logSource, back.logDensityChange);
      }),
    encode: follow(true),
    decode: follow(false),
    interpolate: (from, to, steps, given) =>
      scoped(() =>
        methods.decode(
          lineBetween((x) => methods.encode(x, given), from, to, steps),
          given,
        ),
      ),
  };
  return owning(caller, { network, ...(noiseNetwork !== undefined && { noiseNetwork }) }, methods);
}

/**
 * Flow matching: the network learns E[dxₜ/dt | xₜ] by least squares, and its ODE carries the source to the data.
 * By default the interpolant is linear and the sampler is `odeSampler()`. A stochastic interpolant makes it the method
 * of that name, and conditioning or a pairing makes it conditional flow matching.
 */
export function flowMatching(options: FlowMatchingOptions): FlowModel {
  return pathModel('flowMatching', options);
}
