import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { uniform, withoutGradient } from '@thalweg/tensor';
import { ddim, dpmSolver } from './denoising-samplers.js';
import { pathModel } from './flow-matching.js';
import type { FlowMatchingOptions, FlowModel } from './flow-model.js';
import { type Coefficient, defineInterpolant } from './interpolant.js';
import { preservingVariance, variancePreservingInterpolant } from './interpolants.js';
import type { TimeSpan } from './span.js';

/** The options of {@link diffusion}. */
export type DiffusionOptions = Omit<FlowMatchingOptions, 'source' | 'pairing' | 'noiseNetwork'>;

/** The options of {@link ddpm}. */
export interface DdpmOptions extends Omit<DiffusionOptions, 'interpolant' | 'margin' | 'times'> {
  /** T. Default 1,000. */
  timesteps?: number;
  /** Default `linear`. */
  schedule?: 'linear' | 'cosine';
}

/** The variance βₖ that step k of T adds, for k from 0. */
const SCHEDULES = {
  /** From 0.0001 to 0.02 at T = 1,000, and in proportion to 1/T. */
  linear: (k: number, count: number): number => (0.1 + (19.9 * k) / (count - 1)) / count,
  /** Such that α² is cos²(π/2 · (k/T + 0.008)/1.008), up to a factor. */
  cosine(k: number, count: number): number {
    const signal = (step: number): number => Math.cos(((step / count + 0.008) / 1.008) * (Math.PI / 2)) ** 2;
    return 1 - signal(k + 1) / signal(k);
  },
};

const LARGEST_BETA = 0.999;
const [FEWEST_TIMESTEPS, MOST_TIMESTEPS] = [4, 10_000];

function refuse(caller: string, options: object, names: readonly string[]): void {
  requireNoOtherOptions(
    caller,
    Object.fromEntries(Object.entries(options ?? {}).filter(([name]) => names.includes(name))),
  );
}

/**
 * Score-based diffusion, in continuous time. By default the interpolant is variance-preserving, the network predicts
 * v, which stays accurate at both ends, and the sampler is `dpmSolver({ steps: 50 })`.
 */
export function diffusion(options: DiffusionOptions): FlowModel {
  refuse('diffusion', options, ['source', 'pairing', 'noiseNetwork']);
  const {
    interpolant = variancePreservingInterpolant(),
    prediction = 'v',
    sampler = dpmSolver({ steps: 50 }),
  } = options ?? {};
  return pathModel('diffusion', { ...options, interpolant, prediction, sampler });
}

/** log α² = Σ log(1 − βₖ) over the first k = T(1 − t) steps, and straight between whole k. */
function logSignalOf(betas: readonly number[]): Coefficient {
  const slopes = betas.map((beta) => Math.log1p(-Math.min(beta, LARGEST_BETA)));
  const sums = [0];
  for (const slope of slopes) sums.push((sums.at(-1) as number) + slope);
  return (t) => {
    const steps = tf.mul(betas.length, tf.sub(1, t));
    const whole = withoutGradient(() => tf.clipByValue(tf.floor(steps), 0, betas.length - 1));
    const read = (table: number[]): tf.Tensor =>
      tf.reshape(tf.gather(tf.tensor1d(table), tf.cast(tf.reshape(whole, [-1]), 'int32')), t.shape);
    return tf.add(read(sums), tf.mul(tf.sub(steps, whole), read(slopes)));
  };
}

/**
 * Denoising diffusion in T discrete steps: xₖ = √(1 − βₖ) xₖ₋₁ + √βₖ z. The network sees step k as the time 1 − k/T.
 * By default it predicts the noise, and the sampler is the ancestral one, `ddim({ steps: T, eta: 1 })`.
 */
export function ddpm(options: DdpmOptions): FlowModel {
  refuse('ddpm', options, ['source', 'pairing', 'noiseNetwork', 'interpolant', 'margin', 'times']);
  const { timesteps = 1000, schedule = 'linear', prediction = 'noise', ...rest } = options ?? {};
  requirePositiveCount('ddpm', { timesteps });
  requireOneOf(Object.keys(SCHEDULES))('ddpm', { schedule });
  if (timesteps < FEWEST_TIMESTEPS || timesteps > MOST_TIMESTEPS)
    throw new ThalwegError(
      `ddpm: timesteps must be from ${FEWEST_TIMESTEPS} to ${MOST_TIMESTEPS}, got ${timesteps}.`,
    );
  const betas = Array.from({ length: timesteps }, (_, k) => SCHEDULES[schedule](k, timesteps));
  const [alpha, sigma] = preservingVariance(logSignalOf(betas));
  const last = timesteps - 1;
  const span: TimeSpan = {
    start: 0,
    end: last / timesteps,
    timeAt: (share) => tf.div(tf.round(tf.mul(last, share)), timesteps),
  };
  const times = (key: Key, shape: readonly number[]): tf.Tensor =>
    tf.div(tf.minimum(tf.floor(tf.mul(timesteps, uniform(key, shape))), last), last);
  const sampler = options?.sampler ?? ddim({ steps: timesteps, eta: 1 });
  const interpolant = defineInterpolant({ alpha, sigma });
  return pathModel('ddpm', { ...rest, interpolant, prediction, sampler, times } as FlowMatchingOptions, span);
}
