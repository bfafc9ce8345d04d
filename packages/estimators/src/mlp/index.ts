import { field } from '@thalweg/config';
import { mlp as network } from '@thalweg/layers';
import type { Kind } from '../kind.js';
import { kindSchema, networkFields, type SettingsOf } from '../settings.js';
import { supervisedKind } from '../supervised/kind.js';
import { taskNames } from '../supervised/target.js';

const schema = kindSchema({
  model: {
    hiddenDims: networkFields.hiddenDims.default([128, 128]),
    activation: networkFields.activation.default('gelu'),
    task: field.choice(taskNames).default('auto'),
  },
  defaults: {
    training: { steps: 2000, batchSize: 128, optimizer: { learningRate: 0.005 } },
    data: { validationSplit: 0.1 },
  },
});

type MlpSettings = SettingsOf<typeof schema>;

/** A multilayer perceptron that predicts one column from the others. */
export const mlp: Kind<MlpSettings> = {
  schema,
  ...supervisedKind<MlpSettings>({
    title: 'A multilayer perceptron',
    network: (key, shape, { model }) =>
      network({ key, ...shape, hidden: model.hiddenDims, activation: model.activation }),
  }),
};
