import type { Key } from '@thalweg/core';
import { foldIn } from '@thalweg/tensor';
import { drawMixture, type Mixture } from '../mixture/mixture.js';
import type { Watch } from '../model.js';
import { moments } from '../numeric/statistics.js';
import { pacer } from '../pace.js';
import { CHUNK_ROWS, type Correction } from './correction.js';

export interface Normalizer {
  readonly logZ: number;
  /** The standard error of `logZ`. */
  readonly error: number;
}

const CHUNKS = 64;

/** Z = ∫ exp(−f) q is the mean of exp(−f) over draws from q. The weights are bounded, so the error can be trusted. */
export function normalizerOf(corrections: Float64Array): Normalizer {
  const { mean, deviation } = moments(corrections.map((f) => Math.exp(-f)));
  return { logZ: Math.log(mean), error: deviation / mean / Math.sqrt(corrections.length) };
}

export async function estimateNormalizer(
  key: Key,
  mixture: Mixture,
  correction: Correction,
  { onProgress, signal }: Watch,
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
