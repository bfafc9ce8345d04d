import {
  dataChains,
  type NegativeSampler,
  persistentChains,
  type RbmObjectiveOptions,
  randomHiddenChains,
  randomVisibleChains,
  temperedChains,
} from '@thalweg/boltzmann';
import { field } from '@thalweg/config';
import { ThalwegError } from '@thalweg/core';
import * as z from 'zod';
import { kindSchema, type SettingsOf } from '../settings.js';
import { type CodingOptions, numberUnitNames } from './coding.js';

const SAMPLERS = {
  persistent: persistentChains,
  data: dataChains,
  randomVisible: randomVisibleChains,
  randomHidden: randomHiddenChains,
  tempered: temperedChains,
} satisfies Record<string, (options: { steps: number }) => NegativeSampler>;

export const codingFields = {
  visibleUnits: field
    .choice(['auto', ...numberUnitNames])
    .default('auto')
    .describe('The units of numbers and dates.'),
  scale: field.boolean
    .default(false)
    .describe('Whether to scale each column to [0, 1], for bernoulli and truncatedExponential units.'),
  bins: field
    .whole(2, 256)
    .nullable()
    .default(null)
    .describe('The most ranges of a binned column. Default: by the size of the table.'),
};

export const contrastFields = {
  sampler: field
    .choice(['auto', ...(Object.keys(SAMPLERS) as (keyof typeof SAMPLERS)[])])
    .default('auto')
    .describe(
      'Where the chains of the negative phase start. With auto they persist, and in a small machine are tempered.',
    ),
  gibbsSteps: field.whole(1, 1000).default(5).describe('Rounds of the chains for each update.'),
  centering: field.boolean
    .default(false)
    .describe('Whether the gradient is centred. It suits sgd, and not adam.'),
  l1: field.nonNegative.default(0).describe('Times the sum of |W|, it is added to the loss.'),
  l2: field.nonNegative
    .nullable()
    .default(null)
    .describe('Times half the sum of W², likewise. Default: by the number of rows.'),
  supervisedWeight: field.nonNegative
    .nullable()
    .default(null)
    .describe(
      "With a target: times the label's cross-entropy, it is added to the loss. Default: by the number of rows.",
    ),
};

export const sharedModelFields = {
  ...codingFields,
  samplingSteps: field
    .whole(1, 1_000_000)
    .nullable()
    .default(null)
    .describe(
      'Rounds of Gibbs sampling for each sample. Default: 1000, or with a random start those of training.',
    ),
  annealingSteps: field
    .whole(10, 1_000_000)
    .default(5000)
    .describe('Temperatures for log Z, where it is not exact.'),
};

export const schema = kindSchema({
  model: {
    hiddenDims: field
      .must('a list of one width from 1 to 4096, such as [200]', z.array(field.whole(1, 4096)).length(1))
      .nullable()
      .default(null)
      .describe('The number of hidden units. Default: from 32 to 256, by the number of rows.'),
    ...sharedModelFields,
  },
  training: contrastFields,
  defaults: { training: { steps: 4000, batchSize: 64, gibbsSteps: 2, optimizer: { learningRate: 0.03 } } },
});

export type RbmSettings = SettingsOf<typeof schema>;

type ValuesOf<Fields extends z.ZodRawShape> = Readonly<z.output<z.ZodObject<Fields>>>;

/** The coding that the settings ask for, with `automatic` in place of `auto`. It refuses a setting that would do nothing. */
export function codingOptions(
  model: ValuesOf<typeof codingFields>,
  automatic: Omit<CodingOptions, 'bins'>,
): CodingOptions {
  const { bins } = model;
  const isAutomatic = model.visibleUnits === 'auto';
  const visibleUnits = isAutomatic ? automatic.visibleUnits : model.visibleUnits;
  if (model.scale && visibleUnits !== 'bernoulli' && visibleUnits !== 'truncatedExponential') {
    throw new ThalwegError(
      `fit: model.scale is for bernoulli and truncatedExponential units, and these are ${visibleUnits}. Set model.visibleUnits too, or leave it out.`,
    );
  }
  if (bins !== null && visibleUnits !== 'binned')
    throw new ThalwegError(
      `fit: model.bins is for binned units, and these are ${visibleUnits}. Leave it out.`,
    );
  return { visibleUnits, scale: model.scale || (isAutomatic && automatic.scale), bins };
}

/** The default L2 penalty is a normal prior on each weight, with this deviation. */
const WEIGHT_PRIOR = 4;

/** Up to this many weights, tempering costs little. Without it, chains cannot weigh modes that lie far apart. */
const MOST_WEIGHTS_TEMPERED = 2 ** 17;

export function contrastOptions(
  training: RbmSettings['training'],
  rowCount: number,
  weights = Infinity,
): RbmObjectiveOptions {
  if (training.centering && training.optimizer.optimizerType !== 'sgd')
    throw new ThalwegError(
      'fit: training.centering needs training.optimizer.optimizerType=sgd. An adaptive optimiser scales the steps of weights and biases apart, which undoes the centring.',
    );
  const { sampler, gibbsSteps: steps, centering, l1, l2 } = training;
  const automatic = (): NegativeSampler =>
    weights <= MOST_WEIGHTS_TEMPERED
      ? temperedChains({ steps, chains: Math.ceil(training.batchSize / 2) })
      : persistentChains({ steps });
  return {
    sampler: sampler === 'auto' ? automatic() : SAMPLERS[sampler]({ steps }),
    centering,
    l1,
    l2: l2 ?? 1 / (rowCount * WEIGHT_PRIOR ** 2),
  };
}
