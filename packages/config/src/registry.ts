import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import type * as z from 'zod';
import { ConfigLayer, type ConfigSource, layersOf } from './layer.js';
import { fieldsOf, noteOf } from './notes.js';
import { type ResolveConfigOptions, resolveConfig } from './resolve.js';
import { dataSchema } from './schemas/data.js';
import { evaluationSchema } from './schemas/evaluation.js';
import { experimentSchema } from './schemas/experiment.js';
import { modelSchema } from './schemas/model.js';
import { optimizerSchema } from './schemas/optimizer.js';
import { schedulerSchema } from './schemas/scheduler.js';
import { trainingSchema } from './schemas/training.js';
import { didYouMean, spelledBy } from './spelling.js';
import { isTree, mapLeaves, own, show } from './tree.js';

/** The schema of each type of configuration. */
export interface ConfigSchemas {
  model: typeof modelSchema;
  optimizer: typeof optimizerSchema;
  scheduler: typeof schedulerSchema;
  training: typeof trainingSchema;
  data: typeof dataSchema;
  evaluation: typeof evaluationSchema;
  experiment: typeof experimentSchema;
}

/** Each type may name registered ones above it. */
const SCHEMAS: ConfigSchemas = {
  model: modelSchema,
  optimizer: optimizerSchema,
  scheduler: schedulerSchema,
  training: trainingSchema,
  data: dataSchema,
  evaluation: evaluationSchema,
  experiment: experimentSchema,
};

/** The types of configuration that a registry holds. */
export type ConfigType = keyof ConfigSchemas;
/** A resolved configuration of the given type. */
export type ConfigOf<T extends ConfigType> = z.output<ConfigSchemas[T]>;

export const configTypes = Object.keys(SCHEMAS) as readonly ConfigType[];

const requireType = requireOneOf(configTypes);

/** Checked configurations by type and name. In place of a section, one may give the name of another. */
export interface ConfigRegistry {
  /** Checks a configuration and keeps it under its `name`, which must be new for its type. */
  register<T extends ConfigType>(type: T, source: ConfigSource): ConfigOf<T>;
  get<T extends ConfigType>(type: T, name: string): ConfigOf<T>;
  /** Entries such as `model/small`, sorted. */
  list(type?: ConfigType): string[];
  /** Keeps settings that need not be complete. */
  registerTemplate(name: string, template: ConfigSource): void;
  /** The template under `overrides`, checked. It is not registered. */
  fromTemplate<T extends ConfigType>(type: T, name: string, overrides?: ConfigSource): ConfigOf<T>;
}

/** An empty registry of named configurations and templates. */
export function createConfigRegistry(
  options: Pick<ResolveConfigOptions, 'env' | 'onNotice'> = {},
): ConfigRegistry {
  const { env, onNotice, ...rest } = options;
  requireNoOtherOptions('createConfigRegistry', rest);
  const configs = new Map<string, { config: unknown; record: ConfigLayer }>();
  const templates = new Map<string, readonly object[]>();

  const find = <V>(caller: string, what: string, table: Map<string, V>, key: string): V => {
    const found = table.get(key);
    if (found) return found;
    const way = didYouMean(String(key), [...table.keys()]) || ' Register it first.';
    throw new ThalwegError(`${caller}: there is no ${what} ${show(key)}.${way}`);
  };

  /** The layer, after one for each section that it gives as the name of a registered one. */
  const expand = (caller: string, schema: z.ZodType, layer: object): object[] => {
    const { values, locate } = layer instanceof ConfigLayer ? layer : { values: layer, locate: () => caller };
    if (!isTree(values)) return [layer];
    const fields = fieldsOf(schema) ?? {};
    const named: ConfigLayer[] = [];
    const kept = Object.entries(values).filter(([written, name]) => {
      const type = spelledBy(written, Object.keys(fields), noteOf(schema).aliases);
      if (type === undefined || !fieldsOf(fields[type]) || typeof name !== 'string') return true;
      if (noteOf(fields[type]).selector && !configs.has(`${type}/${name}`)) return true;
      const where = locate([written]);
      const { record } = find(where, 'configuration', configs, `${type}/${name}`);
      named.push(new ConfigLayer({ [type]: record.values }, () => where));
      return false;
    });
    const others = Object.fromEntries(kept);
    return [...named, layer instanceof ConfigLayer ? layer.with(others) : others];
  };

  const check = (caller: string, type: ConfigType, layers: readonly object[]) => {
    requireType(caller, { type });
    const expanded = layers.flatMap((layer) => expand(caller, SCHEMAS[type], layer));
    return resolveConfig(SCHEMAS[type], expanded, { name: caller, env, onNotice });
  };

  return {
    register(type, source) {
      const resolved = check('register', type, layersOf(source));
      const name = own(resolved.config, 'name');
      if (!name) throw new ThalwegError(`register: the ${type} configuration has no name. Give it one.`);
      if (configs.has(`${type}/${name}`)) {
        throw new ThalwegError(
          `${resolved.originOf('name')}: ${type}/${name} is already registered. Rename one.`,
        );
      }
      configs.set(`${type}/${name}`, resolved);
      return resolved.config as never;
    },
    get(type, name) {
      requireType('get', { type });
      return find('get', 'configuration', configs, `${type}/${name}`).config as never;
    },
    list(type) {
      if (type !== undefined) requireType('list', { type });
      return [...configs.keys()].filter((key) => type === undefined || key.startsWith(`${type}/`)).sort();
    },
    registerTemplate(name, template) {
      if (templates.has(name)) {
        throw new ThalwegError(`registerTemplate: ${show(name)} is already registered. Choose another name.`);
      }
      const copy = (layer: object) =>
        layer instanceof ConfigLayer ? layer : mapLeaves(layer, (leaf) => leaf);
      templates.set(name, layersOf(template).map(copy) as object[]);
    },
    fromTemplate(type, name, overrides = {}) {
      const template = find('fromTemplate', 'template', templates, name);
      return check('fromTemplate', type, [...template, ...layersOf(overrides)]).config as never;
    },
  };
}
