import { field } from '@thalweg/config';
import * as z from 'zod';
import { kindSchema, networkFields, type SettingsOf } from '../settings.js';

export const schema = kindSchema({
  model: {
    hiddenDims: networkFields.hiddenDims.default([64, 64]),
    activation: networkFields.activation.default('silu'),
    components: field
      .must('"auto" or a whole number from 1 to 128', z.union([z.literal('auto'), field.whole(1, 128)]))
      .default('auto')
      .describe('The size of the mixture that the network corrects.'),
  },
  training: {
    jitter: field.fraction
      .default(0.05)
      .describe("Noise on the rows, as a share of a component's deviation."),
    priorRows: field.nonNegative.default(100).describe('The pull towards the mixture, worth this many rows.'),
  },
  defaults: { training: { steps: 600, batchSize: 256, optimizer: { learningRate: 0.005 } } },
});

export type EbmSettings = SettingsOf<typeof schema>;
