import type { Mixture } from '../mixture/mixture.js';
import type { Layout } from '../table/fields.js';
import type { Correction } from './correction.js';

export const SUMMARY_FIELDS = [
  'rows',
  'rowsWithGaps',
  'validationRows',
  'components',
  'parameters',
  'bestStep',
  'validationGain',
  'validationGainError',
  'logZ',
  'logZError',
] as const;

export type EbmSummary = Readonly<Record<(typeof SUMMARY_FIELDS)[number], number>> & {
  /** The temperatures that `logZ` was annealed through. Absent if it comes from plain importance sampling. */
  readonly annealingSteps?: number;
};

/** p = q exp(−f) / Z, on the rows of a layout. */
export interface Ebm {
  readonly layout: Layout;
  /** The Cholesky factor that whitens the network's inputs. */
  readonly correlation: Float64Array;
  readonly mixture: Mixture;
  readonly correction: Correction;
  readonly summary: EbmSummary;
}

/** Whether the model has f. If training did not beat the mixture, f counts as zero. */
export function isCorrected({ summary }: Ebm): boolean {
  return summary.bestStep > 0;
}
