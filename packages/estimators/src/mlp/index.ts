import { requireFraction, requireOneOf, requirePositive } from '@thalweg/core';
import { type ActivationName, activationNames, mlp as network } from '@thalweg/layers';
import type { Kind } from '../kind.js';
import { isWholeUpTo, must, type Schema, wholeUpTo } from '../settings.js';
import type { SupervisedSettings } from '../supervised/architecture.js';
import { supervisedKind } from '../supervised/kind.js';
import { taskNames } from '../supervised/target.js';

type MlpSettings = SupervisedSettings & {
  readonly model: { readonly hiddenDims: readonly number[]; readonly activation: ActivationName };
};

const requireWidths = must(
  'a list of 1 to 8 widths from 1 to 1024, such as [64, 64]',
  (widths) =>
    Array.isArray(widths) && isWholeUpTo(8, widths.length) && widths.every((n) => isWholeUpTo(1024, n)),
);

const schema: Schema = {
  model: {
    hiddenDims: [[128, 128], requireWidths],
    activation: ['gelu', requireOneOf(activationNames)],
    task: ['auto', requireOneOf(taskNames)],
  },
  training: { steps: [2000, wholeUpTo(10_000_000)], batchSize: [128, wholeUpTo(8192)] },
  data: { validationSplit: [0.1, requireFraction] },
  optimizer: { learningRate: [0.005, requirePositive] },
};

/** A multilayer perceptron that predicts one column from the others. */
export const mlp: Kind<MlpSettings> = {
  schema,
  ...supervisedKind<MlpSettings>({
    title: 'A multilayer perceptron',
    network: (key, shape, { model }) =>
      network({ key, ...shape, hidden: model.hiddenDims, activation: model.activation }),
  }),
};
