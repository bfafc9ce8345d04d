import * as z from 'zod';
import { field } from '../field.js';
import { descriptionFields } from './description.js';

const widths = z.array(z.int().positive());
const shape = field.must(
  'a size or a list of sizes, such as [28, 28, 1]',
  z.union([z.int().positive(), widths]),
);

/** The settings of a model: its class, widths and activation. */
export const modelSchema = field.section({
  ...descriptionFields('model'),
  modelClass: field.text.describe('The registered name of the model.'),
  inputDim: shape,
  hiddenDims: field.must('a list of widths, such as [64, 64]', widths).default([128, 256, 512]),
  outputDim: shape.nullable().default(null),
  activation: field
    .choice(['relu', 'gelu', 'silu', 'tanh', 'sigmoid', 'elu', 'leakyRelu', 'softplus', 'identity'], {
      swish: 'silu',
    })
    .default('gelu'),
  dropoutRate: field.belowOne.default(0.1),
  useBatchNorm: field.boolean.default(true),
  rngsSeeds: field
    .must('a mapping of names to whole numbers', z.record(z.string(), z.int()))
    .default({ params: 0, dropout: 1 }),
  parameters: field.mapping.default({}).describe('Settings that only this model has.'),
});

/** Resolved settings of {@link modelSchema}. */
export type ModelConfig = z.output<typeof modelSchema>;
