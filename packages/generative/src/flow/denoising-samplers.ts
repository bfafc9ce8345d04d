import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireFraction, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { foldIn, normal } from '@thalweg/tensor';
import { checkedDraws } from '../checks.js';
import { type FlowDynamics, type FlowSampler, repeat, requireSteps, sharesOf } from './dynamics.js';

/** The options of {@link ddim} and {@link dpmSolver}. */
export interface DenoisingSamplerOptions {
  /** Passes of the network. Default 50 for `ddim`, and 25 for `dpmSolver`. */
  steps?: number;
  /** How much noise each step renews, from none at 0 to the ancestral sampler of DDPM at 1. Default 0. */
  eta?: number;
  /** Holds each estimate of the data within ± this, such as 1 for images. Default no limit. */
  clip?: number;
}

interface State {
  readonly x: tf.Tensor;
  readonly key: Key;
  /** The last step's estimate of the data, and its rise in log(α/s). */
  readonly last?: { readonly data: tf.Tensor; readonly rise: tf.Tensor };
}

/** The ends of a step. Where the span stops short of 1, the last step covers the gap. */
function endsOf({ span }: FlowDynamics, index: tf.Tensor, steps: number): tf.Tensor[] {
  if (span.end === 1) return sharesOf(index, steps).map(span.timeAt);
  const [from, to] = sharesOf(index, Math.max(steps - 1, 1)).map(span.timeAt);
  return [from, tf.where(tf.equal(index, steps - 1), 1, to)];
}

/**
 * Each step puts the estimates of the data and the noise together again at the next time:
 * x′ = α′ x̂₁ + s′ (√(1 − c²) ε̂ + c z), with c = η √(1 − e^(−2h)), where h is the step's rise in log(α/s).
 */
function denoiser(
  caller: string,
  order: 1 | 2,
  defaultSteps: number,
  options: DenoisingSamplerOptions = {},
): FlowSampler {
  const { steps = defaultSteps, eta = 0, clip, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireSteps(caller, steps);
  requireFraction(caller, { eta });
  if (clip !== undefined) requirePositive(caller, { clip });

  const step = (dynamics: FlowDynamics, { x, key, last }: State, index: tf.Tensor): State => {
    const times = endsOf(dynamics, index, steps);
    const [now, next] = times.map(dynamics.interpolant.at);
    const decay = tf.minimum(tf.div(tf.mul(now.alpha, next.spread), tf.mul(next.alpha, now.spread)), 1);
    const rise = tf.neg(tf.log(decay));
    const estimate = dynamics.estimate(times[0], x).as('data');
    const data = clip === undefined ? estimate : tf.clipByValue(estimate, -clip, clip);
    const target = last ? extrapolate(data, rise, last) : data;
    const noise = tf.div(tf.sub(x, tf.mul(now.alpha, target)), now.spread);
    const renewed = (): tf.Tensor => {
      const share = tf.mul(eta ** 2, tf.sub(1, tf.square(decay)));
      const fresh = tf.mul(tf.sqrt(share), normal(foldIn(key, index), x.shape));
      return tf.add(tf.mul(tf.sqrt(tf.sub(1, share)), noise), fresh);
    };
    const moved = tf.add(tf.mul(next.alpha, target), tf.mul(next.spread, eta > 0 ? renewed() : noise));
    return { x: moved, key, last: last && { data, rise } };
  };

  return {
    run(key, dynamics, x) {
      if (eta > 0 && !dynamics.isGaussian) {
        throw new ThalwegError(
          `${caller}: eta above 0 needs a model with the normal source and independent pairing. Leave eta out.`,
        );
      }
      const last = order === 2 ? { data: tf.zerosLike(x), rise: tf.scalar(Infinity) } : undefined;
      const end = repeat<State>(steps, { x, key, last }, (state, index) => step(dynamics, state, index));
      return checkedDraws(caller, end.x, 'Check the network, or lower the guidance.');
    },
  };
}

/** x̂₁ halfway through the step. The rise is infinite at an end of the path, and there the step is of first order. */
function extrapolate(data: tf.Tensor, rise: tf.Tensor, last: NonNullable<State['last']>): tf.Tensor {
  const reach = tf.div(rise, tf.mul(2, last.rise));
  return tf.add(data, tf.mul(tf.where(tf.isFinite(reach), reach, 0), tf.sub(data, last.data)));
}

/** DDIM: of first order, and exact while the estimate of the data stays the same. */
export function ddim(options?: DenoisingSamplerOptions): FlowSampler {
  return denoiser('ddim', 1, 50, options);
}

/** DPM-Solver++(2M): DDIM on an estimate that is extrapolated from the last two, which makes it of second order. */
export function dpmSolver(options?: DenoisingSamplerOptions): FlowSampler {
  return denoiser('dpmSolver', 2, 25, options);
}
