import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import * as z from 'zod';
import { type Environment, escapeReferences, interpolate, Reference } from './environment.js';
import { ConfigLayer, type ConfigSource, layersOf } from './layer.js';
import { normalize, type Origins } from './normalize.js';
import { bare, type FieldRole, fieldAt, fieldsOf, noteOf } from './notes.js';
import { parseValue } from './parse.js';
import { choiceOf, choicesOf, didYouMean } from './spelling.js';
import {
  type ConfigPath,
  type ConfigTree,
  dotted,
  isTree,
  mapLeaves,
  mergeConfig,
  own,
  show,
} from './tree.js';

/** The options of {@link resolveConfig}. */
export interface ResolveConfigOptions {
  /** What `${env:NAME}` reads, such as `process.env`. Default none. */
  env?: Environment;
  /** Values under the source's and over the schema's own defaults. They never cause a warning. */
  defaults?: object;
  /** Hears of each field that has no effect. Default `console.warn`. */
  onNotice?: (message: string) => void;
  /** What messages call a source that is a plain object. */
  name?: string;
}

/** A checked configuration, and where each of its values came from. */
export interface ResolvedConfig<T> {
  /** Checked, complete and frozen, in camelCase. */
  readonly config: T;
  /** Where a value was given, such as `run.yaml:12` for `training.steps`. Nothing for a default. */
  originOf(path: string): string | undefined;
  /**
   * What to keep as the record of a run: all that has an effect, and the descriptions that were given.
   * Paths, logs and descriptions keep their `${env:…}`, which may stand for a secret.
   */
  readonly record: ConfigLayer;
}

const BOOLEAN_WORDS = /^(?:(true|yes|on)|false|no|off)$/i;
const NUMERAL = /^[-+]?\d+(_\d{3})*(\.\d+)?(e[-+]?\d+)?$/i;

/** The value as the field means it: a choice in its own spelling, and a quoted number or a variable's text as a value. */
function coerce(field: z.ZodType, value: unknown, isUntyped: boolean): unknown {
  if (isUntyped && value === 'null' && field.safeParse(null).success) return null;
  if (field.safeParse(value).success) return value;
  const core = bare(field);
  if (core instanceof z.ZodArray && Array.isArray(value)) {
    return value.map((item) => coerce(core.element as z.ZodType, item, isUntyped));
  }
  if (typeof value !== 'string') return value;
  const word = core instanceof z.ZodBoolean && BOOLEAN_WORDS.exec(value);
  if (word) return word[1] !== undefined;
  if (NUMERAL.test(value)) return Number(value.replaceAll('_', ''));
  return choiceOf(field, value) ?? (isUntyped ? coerce(field, parseValue(value), false) : value);
}

function references(value: unknown): string[] {
  if (value instanceof Reference) return [value.text];
  return Array.isArray(value) || isTree(value) ? Object.values(value).flatMap(references) : [];
}

function explain(
  schema: z.ZodType,
  issue: z.core.$ZodIssue,
  given: ConfigTree,
  where: (path: ConfigPath) => string,
): string {
  const { field, path } = fieldAt(schema, issue.path as ConfigPath);
  const value = path.reduce<unknown>(own, given);
  const { needed } = noteOf(field);
  const subject = `${where(path)}: ${dotted(path) || 'the configuration'}`;
  if (value === undefined) return `${subject} is missing.${needed ? ` Give ${needed}.` : ''}`;
  if (!needed || issue.code === 'custom') return `${subject} is not valid: ${issue.message}.`;
  // A variable may hold a secret, so a message names it and does not show it.
  const [reference] = references(value);
  const got = reference === undefined ? show(value) : `another value from ${reference}`;
  const hint = typeof value === 'string' ? didYouMean(value, choicesOf(field)) : '';
  return `${subject} must be ${needed}, got ${got}.${hint}`;
}

function roleOf(field: z.ZodType): FieldRole {
  return noteOf(field).role ?? 'result';
}

function isUnused(section: z.ZodType, field: z.ZodType, values: unknown): boolean {
  const { selector } = noteOf(section);
  const { usedBy } = noteOf(field);
  return selector !== undefined && usedBy?.includes(own(values, selector) as string) === false;
}

/** Warns of each given field that does nothing, and puts one that its variant does not read back to its default. */
function review(
  section: z.ZodType,
  values: unknown,
  path: ConfigPath,
  warn: (path: ConfigPath, reason: string) => void,
): void {
  if (!isTree(values)) return;
  for (const [key, field] of Object.entries(fieldsOf(section) ?? {})) {
    const { role, reason = '', usedBy } = noteOf(field);
    if (role === 'inert') warn([...path, key], reason);
    else if (isUnused(section, field, values)) {
      const initial = field.safeParse(undefined).data;
      if (JSON.stringify(values[key]) === JSON.stringify(initial)) continue;
      warn([...path, key], `it is for ${usedBy?.join(', ')}, not ${values[noteOf(section).selector ?? '']}`);
      Object.assign(values, { [key]: initial });
    } else review(field, values[key], [...path, key], warn);
  }
}

function recordOf(section: z.ZodType, values: unknown, given: unknown, isPrivate: boolean): unknown {
  const fields = fieldsOf(section);
  if (!fields || !isTree(values)) {
    return mapLeaves(isPrivate && references(given).length > 0 ? given : values, (leaf) => {
      if (leaf instanceof Reference) return leaf.text;
      return typeof leaf === 'string' ? escapeReferences(leaf) : leaf;
    });
  }
  const entries = Object.entries(fields).flatMap(([key, field]) => {
    const role = roleOf(field);
    const isBlank = values[key] === undefined || (role === 'description' && own(given, key) === undefined);
    if (isBlank || role === 'inert' || isUnused(section, field, values)) return [];
    return [[key, recordOf(field, values[key], own(given, key), isPrivate || role !== 'result')]];
  });
  return Object.fromEntries(entries);
}

/** Merges the layers of `source`, fills in the environment and the defaults, and checks the result. */
export function resolveConfig<S extends z.ZodType>(
  schema: S,
  source: ConfigSource,
  options: ResolveConfigOptions = {},
): ResolvedConfig<z.output<S>> {
  const { env = {}, defaults = {}, onNotice = console.warn, name = 'resolveConfig', ...rest } = options;
  requireNoOtherOptions('resolveConfig', rest);
  requireFunction('resolveConfig', { onNotice, 'schema.safeParse': schema?.safeParse });

  const origins: Origins = new Map();
  const layers = layersOf(source).map((layer) => normalize(schema, layer, name, origins));
  const given = mergeConfig(normalize(schema, defaults, name, new Map()), ...layers);
  const where = (path: ConfigPath): string =>
    origins.get(dotted(path)) ?? (path.length > 0 ? where(path.slice(0, -1)) : name);

  const fill = (field: z.ZodType, value: unknown, path: ConfigPath): unknown => {
    const fields = fieldsOf(field);
    if (fields && isTree(value)) {
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, fill(fields[key], item, [...path, key])]),
      );
    }
    const filled = mapLeaves(value, (leaf) =>
      leaf instanceof Reference ? interpolate(leaf.text, env, `${where(path)}: ${dotted(path)}`) : leaf,
    );
    return coerce(field, filled, references(value).length > 0);
  };
  const { data, error } = schema.safeParse(fill(schema, given, []));
  if (error) throw new ThalwegError(explain(schema, error.issues[0], given, where));

  const config = mapLeaves(data, (leaf) => leaf) as z.output<S>;
  review(schema, config, [], (path, reason) => {
    if (origins.has(dotted(path))) onNotice(`${where(path)}: ${dotted(path)} has no effect: ${reason}.`);
  });
  return {
    config: deepFreeze(config),
    originOf: (path) => origins.get(path),
    record: new ConfigLayer(recordOf(schema, config, given, false) as ConfigTree, () => name),
  };
}

function deepFreeze<T>(value: T): T {
  if (!Array.isArray(value) && !isTree(value)) return value;
  Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

/** The fields of a resolved configuration that have one of `roles` and are read by their section's variant. */
export function pickRoles(schema: z.ZodType, config: object, roles: readonly FieldRole[]): ConfigTree {
  const entries = Object.entries(fieldsOf(schema) ?? {}).flatMap(([key, field]) => {
    const value = own(config, key);
    if (value === undefined || !roles.includes(roleOf(field)) || isUnused(schema, field, config)) return [];
    return [[key, fieldsOf(field) && isTree(value) ? pickRoles(field, value, roles) : value]];
  });
  return Object.freeze(Object.fromEntries(entries));
}
