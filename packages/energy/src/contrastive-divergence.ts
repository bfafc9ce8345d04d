import * as tf from '@tensorflow/tfjs-core';
import {
  type ChainState,
  type Energy,
  type Key,
  type NamedTensors,
  type Objective,
  requireBoolean,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositiveCount,
  type Sampler,
  ThalwegError,
} from '@thalweg/core';
import {
  checkedEnergy,
  describeValue,
  foldIn,
  mapTree,
  scan,
  scoped,
  withoutGradient,
} from '@thalweg/tensor';

export interface ContrastiveDivergenceOptions {
  /** A sampler of the same energy. Its schedules run on from one update to the next. */
  sampler: Sampler;
  /** Sampler steps for each update. Default 10. */
  steps?: number;
  /** λ. Default 0.001. */
  regularization?: number;
  /** Whether the chains go on from where the last update left them, and not from the data. Default false. */
  persistent?: boolean;
  /** How many persistent chains there are. Default the size of the first batch. */
  chains?: number;
  /** Whether the sampler keeps tuning itself, as in a warm-up. Default false. */
  adapt?: boolean;
}

const NAME = 'contrastiveDivergence';

function requireBatch(batch: tf.Tensor): void {
  if (batch instanceof tf.Tensor && batch.dtype === 'float32' && batch.shape[0] > 0) return;
  throw new ThalwegError(
    `${NAME}: expected a float32 batch of at least one row, got ${describeValue(batch)}.`,
  );
}

/**
 * loss = mean E(data) − mean E(samples) + λ (mean E(data)² + mean E(samples)²), where the samples come from a few
 * steps of a sampler and are held constant. With exact samples and λ = 0, its gradient is that of the negative
 * log-likelihood. Its metrics are `dataEnergy`, `sampleEnergy` and the means of the sampler's diagnostics.
 */
export function contrastiveDivergence(
  energy: Energy,
  options: ContrastiveDivergenceOptions,
): Objective<ChainState> {
  const {
    sampler,
    steps = 10,
    regularization = 1e-3,
    persistent = false,
    chains,
    adapt = false,
    ...rest
  } = options ?? {};
  requireNoOtherOptions(NAME, rest);
  requireFunction(NAME, { 'sampler.step': sampler?.step });
  requirePositiveCount(NAME, { steps, chains: chains ?? 1 });
  requireNonNegative(NAME, { regularization });
  requireBoolean(NAME, { persistent, adapt });
  if (chains !== undefined && !persistent) {
    throw new ThalwegError(
      `${NAME}: chains needs persistent: true. Otherwise each row of a batch starts a chain.`,
    );
  }
  if (adapt && !sampler.adapt)
    throw new ThalwegError(`${NAME}: adapt needs a sampler that can tune, such as mala.`);
  const evaluate = checkedEnergy(NAME, energy);

  const advance = (key: Key, start: ChainState): { state: ChainState; outputs: NamedTensors } =>
    scan(
      (state, index) => {
        const transition = sampler.step(foldIn(key, index), state);
        const output = mapTree((value) => tf.mean(value), transition.info);
        return { state: adapt && sampler.adapt ? sampler.adapt(transition) : transition.state, output };
      },
      start,
      { length: steps },
    );

  return {
    init(_, batch) {
      requireBatch(batch);
      const rows = Int32Array.from({ length: chains ?? batch.shape[0] }, (_, i) => i % batch.shape[0]);
      return scoped(() => sampler.init(tf.gather(batch, tf.tensor1d(rows, 'int32'))));
    },
    evaluate: (key, batch, earlier) =>
      scoped(() => {
        requireBatch(batch);
        // Starting anew also drops the energies that the chains kept, which the last update has outdated.
        const { state, outputs } = withoutGradient(() =>
          advance(key, sampler.init(persistent ? earlier.position : batch, earlier)),
        );
        const [positive, negative] = [evaluate(batch), evaluate(state.position)];
        const [dataEnergy, sampleEnergy] = [tf.mean(positive), tf.mean(negative)];
        const penalty = tf.mul(
          regularization,
          tf.add(tf.mean(tf.square(positive)), tf.mean(tf.square(negative))),
        );
        return {
          loss: tf.add<tf.Scalar>(tf.sub(dataEnergy, sampleEnergy), penalty),
          metrics: { dataEnergy, sampleEnergy, ...mapTree((values) => tf.mean(values), outputs) },
          state,
        };
      }),
  };
}
