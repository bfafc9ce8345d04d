import { field } from '@thalweg/config';
import * as z from 'zod';
import { contrastFields } from '../rbm/settings.js';
import { kindSchema, type SettingsOf } from '../settings.js';

export const schema = kindSchema({
  model: {
    hiddenDims: field
      .must('a list of one width from 1 to 4096, such as [200]', z.array(field.whole(1, 4096)).length(1))
      .default([128])
      .describe('The number of hidden units.'),
    maxLength: field
      .whole(1, 256)
      .nullable()
      .default(null)
      .describe(
        'Longer lines are left out. Default: the longest line, but for far outliers, and at most 64.',
      ),
    alphabet: field.text
      .nullable()
      .default(null)
      .describe('Lines with other characters are left out. Default: those of the lines.'),
    lowercase: field.boolean.default(false).describe('Whether to put lines in lower case.'),
    samplingSteps: field
      .whole(1, 1_000_000)
      .default(1000)
      .describe('Rounds of Gibbs sampling for each line.'),
    annealingSteps: field
      .whole(10, 1_000_000)
      .default(2000)
      .describe('Temperatures for log Z, where it is not exact.'),
  },
  training: { gibbsSteps: contrastFields.gibbsSteps, l2: contrastFields.l2 },
  defaults: {
    training: { steps: 5000, batchSize: 64, optimizer: { learningRate: 0.02 } },
  },
});

export type CharRbmSettings = SettingsOf<typeof schema>;
