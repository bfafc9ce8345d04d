import { field } from '@thalweg/config';
import * as z from 'zod';
import { kindSchema, networkFields, type SettingsOf } from '../settings.js';
import { taskNames } from '../supervised/target.js';

const sharedModel = {
  hiddenDims: field
    .must(
      '"auto" or a list of up to 8 widths from 1 to 1024, such as [5, 3]',
      z.union([z.literal('auto'), z.array(field.whole(1, 1024)).max(8)]),
    )
    .default('auto')
    .describe('The widths of the hidden layers. With [], the model is a sum of curves.'),
  task: field.choice(taskNames).default('auto').describe('Whether the target is a quantity or a class.'),
  examples: field
    .whole(0, 100_000)
    .default(1000)
    .describe('The most rows of the data that the model keeps, to explain itself with.'),
};

const defaults = { training: { steps: 2000, batchSize: 128, optimizer: { learningRate: 0.01 } } };

export const splineSchema = kindSchema({
  model: {
    ...sharedModel,
    activation: networkFields.activation.default('silu').describe('What each spline is added to.'),
    intervals: field.whole(1, 1000).default(5).describe('The cells of each spline.'),
    degree: field.whole(1, 15).default(3).describe('The degree of each spline.'),
    gridAdaptivity: field.fraction
      .default(0.5)
      .describe('Where knots go, from 0, evenly spaced, to 1, at the quantiles of the data.'),
  },
  defaults,
});

export const quantumSchema = kindSchema({
  model: {
    ...sharedModel,
    activation: networkFields.activation.default('silu').describe('What each readout is added to.'),
    circuit: field.choice(['pz', 'rpz', 'px', 'real', 'mix']).default('pz'),
    repetitions: field.whole(1, 100).default(3).describe('How often a circuit uploads its input.'),
    measurement: field.choice(['fast', 'exact']).default('exact'),
  },
  defaults,
});

export type SplineSettings = SettingsOf<typeof splineSchema>;
export type QuantumSettings = SettingsOf<typeof quantumSchema>;
export type KanSettings = SplineSettings | QuantumSettings;
