import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Energy, Objective } from '@thalweg/core';
import { contrastiveDivergence } from '@thalweg/energy';
import { cycle, independence, mala, type Proposal } from '@thalweg/samplers';
import { normal, scoped, split } from '@thalweg/tensor';
import { minibatches } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import { drawMixture, type Mixture, typicalDeviation } from '../mixture/mixture.js';
import { mixtureProposal } from '../mixture/proposal.js';
import type { HistoryRow } from '../model.js';
import type { Rows } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { trainModel } from '../training/train-model.js';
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

const VALIDATION_DRAWS = 8 * CHUNK_ROWS;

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
  context: FitContext<EbmSettings>,
): Promise<Training> {
  const { key, settings } = context;
  const { batchSize } = settings.training;
  const [batchKey, stepKey, drawKey] = split(key, 3);
  const batches = scoped(() =>
    minibatches<tf.Tensor>(tf.tensor2d(Float32Array.from(train.values), [train.count, train.width]), {
      key: batchKey,
      batchSize,
    }),
  );
  const draws = drawMixture(mixture, drawKey, VALIDATION_DRAWS);
  const measures = ({ gain, error }: Gain) => ({
    validationLoss: error - gain,
    validationGain: gain,
    validationGainError: error,
  });
  const baseline = measures({ gain: 0, error: 0 });

  using proposal = mixtureProposal(mixture);
  const { history, best } = await trainModel(context, {
    parameters: correction.parameters,
    objective: objectiveOf(correction, proposal, typicalDeviation(mixture), train.count, settings.training),
    batches,
    rowCount: train.count,
    key: stepKey,
    validate: () => measures(measureGain(correction, validation, draws)),
    baseline,
  });
  const { validationGain: gain, validationGainError: error } = best.measures ?? baseline;
  return { gain, error, bestStep: best.step, history };
}
