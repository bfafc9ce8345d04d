// A whole fit as a configuration: the kind, its columns and seed, and its settings.
import {
  type ConfigLayer,
  type ConfigSource,
  experimentSchema,
  field,
  type ResolveConfigOptions,
  resolveConfig,
  toJsonSchema,
} from '@thalweg/config';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import type * as z from 'zod';
import type { FitOptions } from './fit.js';
import { defaultKind, kinds, type ModelKind, modelKinds } from './kinds.js';
import { effectiveSettings, resolveOver, withOneLength } from './resolve-settings.js';
import type { ModelSettings } from './settings.js';

/** The options of {@link resolveRunConfig}. */
export interface RunConfigOptions<Extra extends z.ZodRawShape>
  extends Omit<ResolveConfigOptions, 'defaults'> {
  /** The caller's own top-level fields, to check and record with the rest. */
  extra?: Extra;
}

/** A run's configuration, resolved into the options of {@link fit}. */
export interface RunConfig<Extra = unknown> {
  /** For `fit`. */
  readonly options: FitOptions & { kind: ModelKind; seed: number; settings: ModelSettings };
  /** The values of the `extra` fields. */
  readonly extra: Extra;
  /** Every setting with its value. Write it with `formatConfigYaml`; resolved again, it gives the same model. */
  readonly record: ConfigLayer;
}

const ALIASES = { modelCfg: 'model', trainingCfg: 'training', dataCfg: 'data', evalCfg: 'evaluation' };
const MODEL_CLASS = { selector: 'modelClass', aliases: { kind: 'modelClass' } };

function identityFields(choices: readonly ModelKind[]) {
  return {
    kind: field.choice(choices).optional().describe('The kind of model.'),
    target: field.text.nullable().default(null).describe('The column to predict.'),
    columns: field.names
      .nullable()
      .default(null)
      .describe('The columns to learn. Default: all that can be used.'),
  };
}

/** The format and the kind decide which settings there are, so they are read first, with every other key passed over. */
function kindOf(source: ConfigSource, options: ResolveConfigOptions): ModelKind {
  const identity = identityFields(modelKinds);
  const model = field.section({ modelClass: identity.kind }, { ...MODEL_CLASS, isOpen: true }).optional();
  const { format } = experimentSchema.shape;
  const schema = field.section({ format, ...identity, model }, { aliases: ALIASES, isOpen: true });
  const { config, originOf } = resolveConfig(schema, source, options);
  const named = config.model?.modelClass;
  if (config.kind && named && config.kind !== named) {
    const where = originOf('model.modelClass');
    options.onNotice?.(`${where}: model.modelClass has no effect: the kind is set to ${config.kind}.`);
  }
  return config.kind ?? named ?? defaultKind(config.target ?? undefined);
}

function runSchema(kind: ModelKind, extra: z.ZodRawShape): z.ZodObject {
  const { model, ...sections } = kinds[kind].schema.sections.shape;
  const { model: _, training, data, evaluation, seed, outputDir, ...general } = experimentSchema.shape;
  const modelClass = field.description(field.choice(modelKinds).optional().describe('The same as kind.'));
  const fields = {
    ...general,
    ...identityFields([kind]),
    seed: field.whole(0).default(0),
    outputDir: field.inert(outputDir, 'the run folder is named with --out'),
    model: field.extend(model as z.ZodObject, { modelClass }, MODEL_CLASS),
    ...sections,
    ...extra,
  };
  return field.section(fields, { aliases: ALIASES });
}

/** Turns files and overrides into the options of `fit`, over the defaults of the kind that they name. */
export function resolveRunConfig<Extra extends z.ZodRawShape = Record<never, never>>(
  source: ConfigSource,
  { extra, env, onNotice, name = 'resolveRunConfig', ...rest }: RunConfigOptions<Extra> = {},
): RunConfig<z.output<z.ZodObject<Extra>>> {
  requireNoOtherOptions('resolveRunConfig', rest);
  const reading = { env, name, onNotice: onNotice ?? console.warn };
  const kind = kindOf(source, reading);
  const { schema } = kinds[kind];
  const defaults = { ...schema.defaults, kind };
  const { config, record } = resolveOver(runSchema(kind, extra ?? {}), source, { ...reading, defaults });
  const { target, columns, seed } = config as {
    target: string | null;
    columns: string[] | null;
    seed: number;
  };
  const settings = effectiveSettings(schema, config);
  return {
    options: { kind, target: target ?? undefined, columns: columns ?? undefined, seed, settings },
    extra: Object.fromEntries(Object.keys(extra ?? {}).map((key) => [key, config[key]])) as never,
    record: record.with(withOneLength(record.values)),
  };
}

/** The JSON Schema of a run's configuration, for editors. A file must suit one of the kinds. */
export function runConfigJsonSchema(extra: z.ZodRawShape = {}): object {
  const variants = modelKinds.map((title) => ({
    title,
    schema: runSchema(title, extra),
    defaults: kinds[title].schema.defaults,
  }));
  return { title: 'Thalweg run', ...toJsonSchema(...variants) };
}
