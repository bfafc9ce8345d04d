import type { Key } from '@thalweg/core';
import { pacer } from '@thalweg/core/internal';
import { annealedImportanceSampling } from '@thalweg/energy';
import { foldIn } from '@thalweg/tensor';
import type { FitContext } from '../kind.js';
import { drawMixture, type Mixture } from '../mixture/mixture.js';
import type { WatchOptions } from '../model.js';
import { moments } from '../numeric/statistics.js';
import { CHUNK_ROWS, type Correction } from './correction.js';
import type { EbmSettings } from './settings.js';
import { samplerOf, targetOf } from './target.js';

export interface Normalizer {
  readonly logZ: number;
  /** The standard error of `logZ`. */
  readonly error: number;
  /** The temperatures, if it was annealed. */
  readonly annealingSteps?: number;
}

const CHUNKS = 64;
/** Importance sampling is too weak if it leaves more error than this, in nats. About one draw in four then counts. */
const MOST_ERROR = 0.005;
const ANNEALING = { chains: 1024, steps: 500 };

/** Z = ∫ exp(−f) q is the mean of exp(−f) over draws from q. The weights are bounded, so the error can be trusted. */
export function normalizerOf(corrections: Float64Array): Normalizer {
  const { mean, deviation } = moments(corrections.map((f) => Math.exp(-f)));
  return { logZ: Math.log(mean), error: deviation / mean / Math.sqrt(corrections.length) };
}

async function weighDraws(
  key: Key,
  mixture: Mixture,
  correction: Correction,
  { onProgress, signal }: WatchOptions,
): Promise<Normalizer> {
  const pace = pacer(signal);
  const corrections = new Float64Array(CHUNKS * CHUNK_ROWS);
  for (let chunk = 0; chunk < CHUNKS; chunk++) {
    corrections.set(
      correction.evaluate(drawMixture(mixture, foldIn(key, chunk), CHUNK_ROWS)),
      chunk * CHUNK_ROWS,
    );
    onProgress?.({ phase: 'normalize', done: chunk + 1, total: CHUNKS });
    await pace();
  }
  return normalizerOf(corrections);
}

async function anneal(
  key: Key,
  mixture: Mixture,
  correction: Correction,
  { onProgress, onNotice, signal }: FitContext<EbmSettings>,
): Promise<Normalizer> {
  using target = targetOf(correction, mixture);
  const { logZ, error, isReliable } = await annealedImportanceSampling(target.energy, {
    key,
    base: target.q,
    sampler: (energy) => samplerOf(target, energy),
    ...ANNEALING,
    // The path is q exp(−βf), which with a bounded f changes no faster at its start than at its end.
    beta: (step) => step / ANNEALING.steps,
    adapt: target.inputs.numbers > 0,
    onProgress: (progress) => onProgress?.({ phase: 'anneal', ...progress }),
    signal,
  });
  if (!isReliable)
    onNotice?.('Annealing left few chains that count, so its error may be too small. Lower model.bound.');
  return { logZ, error, annealingSteps: ANNEALING.steps };
}

/** Measures log Z as `model.normalizer` says. With `auto` it anneals if that is needed, and keeps the better estimate. */
export async function estimateNormalizer(
  key: Key,
  mixture: Mixture,
  correction: Correction,
  context: FitContext<EbmSettings>,
): Promise<Normalizer> {
  const { normalizer } = context.settings.model;
  const annealed = () => anneal(foldIn(key, CHUNKS), mixture, correction, context);
  if (normalizer === 'annealed') return annealed();
  const plain = await weighDraws(key, mixture, correction, context);
  if (normalizer === 'importance' || plain.error <= MOST_ERROR) return plain;
  const other = await annealed();
  return other.error < plain.error ? other : plain;
}
