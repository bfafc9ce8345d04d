// The settings that all kinds share, and how a kind adds its own.
import {
  dataSchema,
  evaluationSchema,
  field,
  mergeConfig,
  modelSchema,
  pickRoles,
  type ResolvedConfig,
  type ResolveOptions,
  resolveConfig,
  trainingSchema,
} from '@thalweg/config';
import { ThalwegError } from '@thalweg/core';
import type { Requirement } from '@thalweg/core/internal';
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

const evaluation = field.section({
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

/** Resolves `source` over a kind's defaults. A length in epochs replaces the kind's own number of steps. */
export function resolveOver<S extends z.ZodType>(
  sections: S,
  source: object,
  { defaults = {}, onNotice = () => {}, ...options }: ResolveOptions,
): ResolvedConfig<z.output<S>> {
  const resolved = resolveConfig(sections, source, { ...options, defaults, onNotice });
  const { training, data } = resolved.config as Settings;
  const epochs = resolved.originOf('training.numEpochs');
  const wanted = pickRoles(evaluation, (resolved.config as Settings).evaluation, ['run']);
  for (const [key, initial] of Object.entries(evaluation.parse({}))) {
    const path = `evaluation.${key}`;
    const value = wanted[key];
    if (!data.testSplit && value !== undefined && value !== initial)
      onNotice(`${resolved.originOf(path)}: ${path} has no effect: data.testSplit sets no rows aside.`);
  }
  if (epochs === undefined || training.steps === null) return resolved;
  if (resolved.originOf('training.steps') !== undefined) {
    onNotice(`${epochs}: training.numEpochs has no effect: training.steps is set, and is not null.`);
    return resolved;
  }
  const inEpochs = mergeConfig(defaults as PartialSettings, { training: { steps: null } });
  return resolveConfig(sections, source, { ...options, defaults: inEpochs, onNotice: () => {} });
}

/** The schema's defaults under the given values. Unknown keys and bad values are refused by name. */
export function resolveSettings<S extends Settings>(
  caller: string,
  { sections, defaults }: Schema<S>,
  given: unknown = {},
  onNotice?: (message: string) => void,
): S {
  must('an object', isRecord)(caller, { settings: given });
  return resolveOver(sections, given as object, { name: caller, defaults, onNotice }).config as S;
}

/** Without `training.numEpochs`, if `training.steps` decides the length. */
export function withOneLength(settings: object): ModelSettings {
  const { numEpochs: _, ...training } = (settings as Settings).training;
  const kept = training.steps === null ? settings : { ...settings, training: Object.freeze(training) };
  return Object.freeze(kept) as ModelSettings;
}

/** The settings that do something. Resolved again, they give no warning. */
export function effectiveSettings({ sections }: Schema, settings: object): ModelSettings {
  const { evaluation: wanted, ...kept } = pickRoles(sections, settings, ['result', 'run']);
  return withOneLength((settings as Settings).data.testSplit ? { ...kept, evaluation: wanted } : kept);
}

/** What a model keeps: the settings that decide what is learned, and no path, log, description or secret. */
export function modelSettings({ sections }: Schema, settings: object): ModelSettings {
  const { evaluation: _, ...kept } = pickRoles(sections, settings, ['result']);
  return withOneLength(kept);
}

/** The length of the run: `steps`, or else `numEpochs` passes over `rowCount` rows. */
export function stepCount({ steps, numEpochs, batchSize }: Settings['training'], rowCount: number): number {
  return steps ?? Math.ceil((numEpochs * rowCount) / Math.min(batchSize, rowCount));
}

/** How many of `rowCount` rows a share such as `data.validationSplit` holds out. It leaves two on each side. */
export function heldOutCount(name: string, share: number, rowCount: number): number {
  const count = Math.round(share * rowCount);
  if (count >= 2 && rowCount - count >= 2) return count;
  throw new ThalwegError(
    `fit: ${name} must leave at least 2 rows on each side, and ${share} of ${rowCount} rows is ${count}. Change it, or leave it out.`,
  );
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A requirement in words, and its test. */
export function must(needed: string, holds: (value: unknown) => boolean): Requirement {
  return (caller, values) => {
    for (const [name, value] of Object.entries(values)) {
      if (holds(value)) continue;
      const given = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : value;
      throw new ThalwegError(`${caller}: ${name} must be ${needed}, got ${String(given)}.`);
    }
  };
}
