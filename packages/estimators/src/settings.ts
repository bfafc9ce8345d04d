import {
  dataSchema,
  evaluationSchema,
  field,
  mergeConfig,
  modelSchema,
  trainingSchema,
} from '@thalweg/config';
import { activationNames } from '@thalweg/layers';
import * as z from 'zod';

const FROM_DATA = 'it follows from the data';
const FROM_TABLE = 'the rows come from the table that fit is given';

const generalModel = modelSchema.shape;
const notInKind = field.refused('this kind of model does not have it');

/** A kind's own fields replace these. */
const modelFields = {
  ...generalModel,
  modelClass: field.refused('the kind option chooses the model'),
  inputDim: field.inert(generalModel.inputDim.optional(), FROM_DATA),
  outputDim: field.inert(generalModel.outputDim, FROM_DATA),
  rngsSeeds: field.inert(generalModel.rngsSeeds, 'every draw follows from seed'),
  parameters: field.refused('it must be a mapping of settings of this kind of model'),
  hiddenDims: notInKind,
  activation: notInKind,
  dropoutRate: notInKind,
  useBatchNorm: notInKind,
};

const trainingFields = {
  ...trainingSchema.shape,
  batchSize: field.whole(1, 8192).default(32),
  logFrequency: field.run(field.whole(1).nullable().default(null).describe('Default: at most 2000 entries.')),
};

const dataFields = {
  ...dataSchema.shape,
  datasetName: field.description(dataSchema.shape.datasetName.optional()),
  dataDir: field.inert(dataSchema.shape.dataDir, FROM_TABLE),
  split: field.inert(dataSchema.shape.split, FROM_TABLE),
  shape: field.refused('this kind of model does not take images'),
};

export const evaluation = field.section({
  ...evaluationSchema.shape,
  metrics: field.run(field.names.nullable().default(null).describe('Default: all that the kind has.')),
  outputDir: field.run(field.text.default('evaluation').describe('A path from the run folder.')),
  metricParams: field.inert(evaluationSchema.shape.metricParams, 'no metric takes settings'),
  evalBatchSize: field.inert(
    evaluationSchema.shape.evalBatchSize,
    'rows are evaluated in pieces of a fixed size',
  ),
});

/** Under each kind's own defaults. */
const SHARED_DEFAULTS = {
  model: {},
  training: {
    gradientClipNorm: null,
    optimizer: { optimizerType: 'adam', learningRate: 0.001 },
    scheduler: { schedulerType: 'cosine', warmupSteps: 'auto' },
  },
  data: {},
  evaluation: {},
};

/** A field that is `auto` unless it is set. */
export const auto = <T extends z.ZodType>(needed: string, schema: T) =>
  field.must(`"auto" or ${needed}`, z.union([z.literal('auto'), schema])).default('auto' as never);

export const autoWhole = (most: number) => auto(`a whole number from 1 to ${most}`, field.whole(1, most));

/** Fields that several kinds have. Give each its default: `networkFields.hiddenDims.default([64, 64])`. */
export const networkFields = {
  hiddenDims: field
    .must(
      'a list of 1 to 8 widths from 1 to 1024, such as [64, 64]',
      z.array(field.whole(1, 1024)).min(1).max(8),
    )
    .describe('The widths of the hidden layers.'),
  activation: field.choice(activationNames, { swish: 'silu' }),
};

type Values<Fields extends z.ZodRawShape> = Readonly<z.output<z.ZodObject<Fields>>>;

/** The resolved settings of any kind. */
export interface Settings {
  readonly model: object;
  readonly training: Values<typeof trainingFields>;
  readonly data: Omit<Values<typeof dataFields>, 'shape'>;
  readonly evaluation: z.output<typeof evaluation>;
}

/** Values by section and name, such as `training.steps`. */
export type ModelSettings = Readonly<Record<string, Readonly<Record<string, unknown>>>>;

/** Settings by section. What is left out takes its default. */
export type PartialSettings = Partial<ModelSettings>;

export interface Schema<S extends Settings = Settings> {
  readonly sections: z.ZodObject & z.ZodType<S>;
  readonly defaults: object;
}

export type SettingsOf<T> = T extends Schema<infer S> ? S : never;

/**
 * The settings of a kind: its own `model` fields, any `training` and `data` fields beyond the shared ones, and its own defaults
 * for the shared ones. Refuse a shared field that the kind cannot use with `field.refused`.
 */
export function kindSchema<
  Model extends z.ZodRawShape,
  Training extends z.ZodRawShape = Record<never, never>,
>(own: {
  model: Model;
  training?: Training;
  data?: z.ZodRawShape;
  defaults: PartialSettings;
}): Schema<Settings & { readonly model: Values<Model>; readonly training: Values<Training> }> {
  const sections = field.section({
    model: field.section({ ...modelFields, ...own.model }, { spread: 'parameters' }),
    training: field.extend(trainingSchema, { ...trainingFields, ...own.training }),
    data: field.section({ ...dataFields, ...own.data }),
    evaluation,
  });
  return { sections: sections as never, defaults: mergeConfig(SHARED_DEFAULTS, own.defaults) };
}
