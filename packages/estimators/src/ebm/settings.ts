import { field } from '@thalweg/config';
import * as z from 'zod';
import { kindSchema, networkFields, type SettingsOf } from '../settings.js';
import { networkNames } from './networks.js';

const forDivergence = <T extends z.ZodType>(schema: T): T => field.usedBy(['contrastiveDivergence'], schema);
const forSlices = <T extends z.ZodType>(schema: T): T => field.usedBy(['slicedScoreMatching'], schema);

const objective = field.section(
  {
    objectiveType: field
      .choice([
        'contrastiveDivergence',
        'exactScoreMatching',
        'slicedScoreMatching',
        'denoisingScoreMatching',
        'noiseContrastiveEstimation',
      ])
      .default('contrastiveDivergence'),
    lossLimit: field.positive
      .nullable()
      .default(null)
      .describe('A batch whose loss is beyond ± this is not learned from.'),
    samplerSteps: forDivergence(
      field.whole(1, 1000).default(1).describe('Steps of the chains for each update.'),
    ),
    persistent: forDivergence(
      field.boolean.default(true).describe('Whether chains go on, or start from each batch.'),
    ),
    chains: forDivergence(field.whole(1, 8192).nullable().default(null).describe('Default: the batch size.')),
    bufferSize: forDivergence(
      field.whole(1, 100_000).nullable().default(null).describe('Past samples that chains start from.'),
    ),
    restartProbability: forDivergence(
      field.fraction
        .nullable()
        .default(null)
        .describe('Of a start from the mixture. Default: 0.05 with a buffer.'),
    ),
    warmup: forDivergence(
      field.whole(0, 1000).default(0).describe('Steps of the chains before the first update.'),
    ),
    projections: forSlices(field.whole(1, 100).default(5).describe('Directions for each row.')),
    directions: forSlices(field.choice(['rademacher', 'gaussian', 'sphere']).default('rademacher')),
    noiseScale: field.usedBy(
      ['denoisingScoreMatching'],
      field
        .must(
          'a positive number, or a list of them',
          z.union([field.positive, z.array(field.positive).min(1)]),
        )
        .default(0.2)
        .describe("One level of noise or several, as shares of a component's deviation."),
    ),
    noiseRatio: field.usedBy(
      ['noiseContrastiveEstimation'],
      field
        .must('a number above 0, and at most 100', z.number().positive().max(100))
        .default(2)
        .describe('Draws from the mixture for each row.'),
    ),
  },
  { selector: 'objectiveType' },
);

export const schema = kindSchema({
  model: {
    network: field.choice(networkNames).default('mlp').describe('What corrects the mixture.'),
    hiddenDims: networkFields.hiddenDims.default([64, 64]),
    activation: networkFields.activation.default('silu'),
    spectralNorm: field.boolean
      .default(false)
      .describe('Whether each weight is divided by its largest singular value.'),
    bound: field
      .must('a number above 0, and at most 6', z.number().positive().max(6))
      .default(3)
      .describe('The most that the network adds to the energy, or takes from it.'),
    components: field
      .must('"auto" or a whole number from 1 to 128', z.union([z.literal('auto'), field.whole(1, 128)]))
      .default('auto')
      .describe('The size of the mixture that the network corrects.'),
    normalizer: field
      .choice(['auto', 'importance', 'annealed'])
      .default('auto')
      .describe('How log Z is measured. With auto, by annealing where importance sampling is weak.'),
  },
  training: {
    objective,
    jitter: field.fraction
      .default(0.05)
      .describe("Noise on the rows, as a share of a component's deviation."),
    priorRows: field.nonNegative.default(100).describe('The pull towards the mixture, worth this many rows.'),
  },
  defaults: { training: { steps: 600, batchSize: 256, optimizer: { learningRate: 0.005 }, objective: {} } },
});

export type EbmSettings = SettingsOf<typeof schema>;
