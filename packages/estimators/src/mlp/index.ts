import { field } from '@thalweg/config';
import type { Kind } from '../kind.js';
import { kindSchema, networkFields, type SettingsOf } from '../settings.js';
import { supervisedKind } from '../supervised/kind.js';
import { targetFields } from '../supervised/target.js';
import { createNetwork } from './network.js';

const schema = kindSchema({
  model: {
    hiddenDims: networkFields.hiddenDims.default([128, 128]),
    activation: networkFields.activation.default('gelu'),
    dropoutRate: field.belowOne.default(0).describe('The share of hidden units left out of each step.'),
    ...targetFields,
  },
  defaults: {
    training: { steps: 2000, batchSize: 128, optimizer: { learningRate: 0.005 } },
  },
});

type MlpSettings = SettingsOf<typeof schema>;

/** A multilayer perceptron that predicts one column from the others. */
export const mlp: Kind<MlpSettings> = {
  schema,
  changeable: ['dropoutRate'],
  ...supervisedKind<MlpSettings>({
    title: 'A multilayer perceptron',
    network: (key, shape, { model }) => createNetwork(key, shape, model),
  }),
};
