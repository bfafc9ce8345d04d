import { split } from '@thalweg/tensor';
import type { Drafter } from '../draft.js';
import type { FitContext } from '../kind.js';
import { averagingWeigher, type Weigher } from '../mixture/gaps.js';
import { drawMixture, type Mixture } from '../mixture/mixture.js';
import type { HistoryRow } from '../model.js';
import { hasGap, pickRows, type Rows, range } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { trainModel } from '../training/train-model.js';
import { completedBatches } from './batches.js';
import { CHUNK_ROWS, type Correction } from './correction.js';
import { type Normalizer, normalizerOf } from './normalizer.js';
import { objectiveOf } from './objectives/index.js';
import type { EbmSettings } from './settings.js';
import { targetOf } from './target.js';

/** How far the network raises the mean log density of the validation rows above the mixture's, in nats. */
export interface Gain {
  readonly gain: number;
  readonly error: number;
}

export interface Training extends Gain {
  /** The step whose weights were kept. At 0 the correction is still 0. */
  readonly bestStep: number;
  readonly history: HistoryRow[];
}

/** The current weights, as a validation measures them. */
export type Measure = () => Gain & { readonly normalizer: Normalizer };

const VALIDATION_DRAWS = 8 * CHUNK_ROWS;

/** log p − log q = −f − log Z, averaged over `rows`, with Z from the `draws` of q. */
function measureGain(correction: Correction, weigh: Weigher, rows: Rows, draws: Rows): ReturnType<Measure> {
  const normalizer = normalizerOf(correction.evaluate(draws));
  const { logZ, error } = normalizer;
  const all = range(rows.count);
  const complete = correction.evaluate(
    pickRows(
      rows,
      all.filter((row) => !hasGap(rows, row)),
    ),
  );
  const partial = Array.from(
    weigh(
      rows,
      all.filter((row) => hasGap(rows, row)),
    ),
    ([, { logMean }]) => -logMean,
  );
  const { mean, deviation } = moments(Float64Array.from([...complete, ...partial]));
  return { gain: -mean - logZ, error: Math.hypot(error, deviation / Math.sqrt(rows.count - 1)), normalizer };
}

/** Trains the correction, and leaves it with the weights whose gain, less its standard error, was the highest. */
export async function trainCorrection(
  correction: Correction,
  mixture: Mixture,
  { train, validation }: { train: Rows; validation: Rows },
  context: FitContext<EbmSettings>,
  drafter: (measure: Measure) => Drafter,
): Promise<Training> {
  const { key, settings } = context;
  const { batchSize } = settings.training;
  const [batchKey, stepKey, drawKey, gapKey] = split(key, 4);
  const batches = completedBatches(batchKey, train, mixture, correction.inputs, batchSize);
  const weigh = averagingWeigher(mixture, correction, gapKey);
  const draws = drawMixture(mixture, drawKey, VALIDATION_DRAWS);
  const measures = ({ gain, error }: Gain) => ({
    validationLoss: error - gain,
    validationGain: gain,
    validationGainError: error,
  });
  const baseline = measures({ gain: 0, error: 0 });
  const measure: Measure = () => measureGain(correction, weigh, validation, draws);
  const watched = { ...context, afterStep: context.drafts?.(drafter(measure)) };

  using target = targetOf(correction, mixture);
  const { history, best } = await trainModel(watched, {
    parameters: correction.parameters,
    objective: objectiveOf(target, train.count, settings.training),
    batches,
    rowCount: train.count,
    key: stepKey,
    validate: () => measures(measure()),
    baseline,
  });
  const { validationGain: gain, validationGainError: error } = best.measures ?? baseline;
  return { gain, error, bestStep: best.step, history };
}
