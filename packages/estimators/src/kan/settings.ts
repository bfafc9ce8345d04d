import { field } from '@thalweg/config';
import { activationNames } from '@thalweg/layers';
import * as z from 'zod';
import { auto, autoWhole, kindSchema, type SettingsOf } from '../settings.js';
import { targetFields } from '../supervised/target.js';

const autoBoolean = () => auto('true or false', z.boolean());

const model = {
  ...targetFields,
  hiddenDims: auto(
    'a list of up to 8 widths from 1 to 1024, such as [5, 3]',
    z.array(field.whole(1, 1024)).max(8),
  ).describe('The widths of the hidden layers. With [], the model is a sum of curves.'),
  activation: field
    .choice(['auto', ...activationNames], { swish: 'silu' })
    .default('auto')
    .describe('What each curve is added to. With auto, identity in the first layer and silu after it.'),
  examples: field
    .whole(0, 100_000)
    .default(1000)
    .describe('The most rows of the data that the model file keeps, for explain.'),
};

const training = {
  steps: autoWhole(10_000_000)
    .nullable()
    .default('auto')
    .describe('The length of the run. With auto, it grows with the table.'),
  regularization: field.nonNegative
    .default(1)
    .describe('The weight of the pull towards few, smooth curves. It is scaled by the validation loss.'),
  validateEachEpoch: field.boolean.default(false).describe('Validates after each pass over the rows.'),
  refine: autoBoolean().describe('Tries small networks by Levenberg-Marquardt, for data with little noise.'),
  refit: autoBoolean().describe('Ends by training on the validation rows too.'),
};

const defaults = { training: { batchSize: 128, optimizer: { learningRate: 0.015 } } };

export const splineSchema = kindSchema({
  model: {
    ...model,
    intervals: autoWhole(1000).describe('The cells of each spline, which has degree more coefficients.'),
    degree: field.whole(1, 15).default(3).describe('The degree of each spline.'),
    gridAdaptivity: field.fraction
      .default(0.9)
      .describe('Where knots go, from 0, evenly spaced, to 1, at the quantiles of the data.'),
  },
  training: {
    ...training,
    gridUpdateFrequency: field
      .whole(1)
      .nullable()
      .default(null)
      .describe('Steps between moves of the knots to what each layer reads.'),
  },
  defaults,
});

export const quantumSchema = kindSchema({
  model: {
    ...model,
    circuit: field
      .choice(['pz', 'rpz', 'px', 'real', 'mix'])
      .default('pz')
      .describe('The gates of each edge.'),
    repetitions: autoWhole(100).describe('How often a circuit uploads its input.'),
    measurement: field.choice(['exact', 'fast']).default('exact').describe('How a qubit is read.'),
  },
  training,
  defaults,
});

export type SplineSettings = SettingsOf<typeof splineSchema>;
export type QuantumSettings = SettingsOf<typeof quantumSchema>;
export type KanSettings = SplineSettings | QuantumSettings;

/** The shared type of the settings does not know of `auto`. */
export function hasAutoLength({ training: { steps } }: KanSettings): boolean {
  return (steps as unknown) === 'auto';
}
