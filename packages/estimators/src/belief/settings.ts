import { field } from '@thalweg/config';
import * as z from 'zod';
import { contrastFields, sharedModelFields } from '../rbm/settings.js';
import { kindSchema, type SettingsOf } from '../settings.js';

export const schema = kindSchema({
  model: {
    hiddenDims: field
      .must(
        'a list of 1 to 8 widths from 1 to 4096, such as [200, 200]',
        z.array(field.whole(1, 4096)).min(1).max(8),
      )
      .nullable()
      .default(null)
      .describe(
        'The hidden layers, from the data up. Default: two of 32 to 256 units, by the number of rows.',
      ),
    ...sharedModelFields,
    boundDraws: field
      .whole(1, 10_000)
      .default(100)
      .describe('Draws of the hidden layers for the score of a row.'),
  },
  training: {
    ...contrastFields,
    pretrainSteps: field
      .whole(1)
      .nullable()
      .default(null)
      .describe('The steps that the phases before the last share. Default: half of all.'),
    fineTuning: field
      .choice(['wakeSleep', 'contrastiveDivergence', 'gradient', 'none'])
      .default('wakeSleep')
      .describe('How all layers learn at once, after each has learned in turn.'),
  },
  defaults: { training: { steps: 4000, batchSize: 64, gibbsSteps: 1, optimizer: { learningRate: 0.01 } } },
});

export type BeliefSettings = SettingsOf<typeof schema>;
