import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Energy, Objective } from '@thalweg/core';
import { contrastiveDivergence } from '@thalweg/energy';
import { cycle, independence, mala, type Proposal } from '@thalweg/samplers';
import { cosine, warmup } from '@thalweg/schedulers';
import { normal, scoped, split } from '@thalweg/tensor';
import { adam, createTrainer, fit, minibatches, type StepReport } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import { drawMixture, type Mixture, typicalDeviation } from '../mixture/mixture.js';
import { mixtureProposal } from '../mixture/proposal.js';
import type { HistoryRow } from '../model.js';
import type { Rows } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { CHUNK_ROWS, type Correction } from './correction.js';
import { normalizerOf } from './normalizer.js';
import type { EbmSettings } from './settings.js';

/** How far the network raises the mean log density of the validation rows above the mixture's, in nats. */
interface Gain {
  readonly gain: number;
  readonly error: number;
}

export interface Training extends Gain {
  /** The step whose weights were kept. At 0 the correction is still 0. */
  readonly bestStep: number;
  readonly history: HistoryRow[];
}

const VALIDATIONS = 16;
const VALIDATION_DRAWS = 8 * CHUNK_ROWS;
/** A longer run logs every few steps. */
const MOST_HISTORY_ROWS = 2000;

/** Persistent contrastive divergence on jittered rows, with chains that follow E = f − log q. */
function objectiveOf(
  correction: Correction,
  proposal: Proposal,
  deviation: number,
  rowCount: number,
  { batchSize, jitter, priorRows }: EbmSettings['training'],
): Objective<ChainState> {
  const energy: Energy = (x) => tf.sub(correction.forward(x), proposal.logProb(x));
  const sampler = cycle({
    jump: independence(energy, proposal),
    walk: mala(energy, { stepSize: 0.1 * deviation ** 2 }),
  });
  // log q has no parameters, so f has the gradient of E. Penalising f², and not E², pulls the model towards q.
  // Like any prior, it counts for less as the rows grow.
  const regularization = priorRows / rowCount;
  const options = { sampler, steps: 1, persistent: true, chains: batchSize, adapt: true, regularization };
  const divergence = contrastiveDivergence(correction.forward, options);
  return {
    init: divergence.init,
    evaluate(key, batch, state) {
      const [jitterKey, chainKey] = split(key);
      const noise = tf.mul(jitter * deviation, normal(jitterKey, batch.shape));
      return divergence.evaluate(chainKey, tf.add(batch, noise), state);
    },
  };
}

/** log p − log q = −f − log Z, averaged over `rows`, with Z from the `draws` of q. */
function measureGain(correction: Correction, rows: Rows, draws: Rows): Gain {
  const { logZ, error } = normalizerOf(correction.evaluate(draws));
  const { mean, deviation } = moments(correction.evaluate(rows));
  return { gain: -mean - logZ, error: Math.hypot(error, deviation / Math.sqrt(rows.count - 1)) };
}

/** Trains the correction, and leaves it with the weights whose gain, less its standard error, was the highest. */
export async function trainCorrection(
  correction: Correction,
  mixture: Mixture,
  { train, validation }: { train: Rows; validation: Rows },
  { key, settings, onProgress, signal }: FitContext<EbmSettings>,
): Promise<Training> {
  const { steps, batchSize } = settings.training;
  const [batchKey, stepKey, drawKey] = split(key, 3);
  const batches = scoped(() =>
    minibatches<tf.Tensor>(tf.tensor2d(Float32Array.from(train.values), [train.count, train.width]), {
      key: batchKey,
      batchSize,
    }),
  );
  const rise = Math.floor(steps / 20);
  const fall = cosine({ from: settings.optimizer.learningRate, to: 0, steps: steps - rise });
  const draws = drawMixture(mixture, drawKey, VALIDATION_DRAWS);

  using proposal = mixtureProposal(mixture);
  using trainer = createTrainer({
    parameters: correction.parameters,
    objective: objectiveOf(correction, proposal, typicalDeviation(mixture), train.count, settings.training),
    optimizer: adam({ learningRate: warmup(fall, { steps: rise }) }),
    key: stepKey,
  });

  const history: HistoryRow[] = [];
  let best = { gain: 0, error: 0, bestStep: 0, weights: correction.weights() };
  const isDue = (step: number, times: number): boolean =>
    step === steps || step % Math.ceil(steps / times) === 0;
  const onStep = ({ step, loss, metrics }: StepReport): void => {
    if (isDue(step, VALIDATIONS)) {
      const { gain, error } = measureGain(correction, validation, draws);
      if (gain - error > best.gain - best.error)
        best = { gain, error, bestStep: step, weights: correction.weights() };
      history.push({ step, loss, ...metrics, validationGain: gain });
    } else if (isDue(step, MOST_HISTORY_ROWS)) history.push({ step, loss, ...metrics });
    onProgress?.({ phase: 'train', done: step, total: steps, loss });
  };
  await fit(trainer, { batches, steps, onStep, signal });

  const { weights, ...kept } = best;
  correction.assign(weights);
  return { ...kept, history };
}
