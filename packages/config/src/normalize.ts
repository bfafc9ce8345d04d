// One layer's keys in the schema's own spelling, so that layers merge however each was written.
import { ThalwegError } from '@thalweg/core';
import * as z from 'zod';
import { Reference } from './environment.js';
import { ConfigLayer } from './layer.js';
import { bare, fieldsOf, noteOf } from './notes.js';
import { choiceOf, nearest, snakeCase, spelledBy } from './spelling.js';
import { type ConfigPath, type ConfigTree, clip, dotted, isTree, own, requireShallow, show } from './tree.js';

/** Where each value was written, by its dotted path. */
export type Origins = Map<string, string>;

function usableKeys(section: z.ZodType): string[] {
  return Object.entries(fieldsOf(section) ?? {}).flatMap(([key, field]) =>
    noteOf(field).isRefused ? [] : key,
  );
}

function allAliases(section: z.ZodType): Record<string, string> {
  const fields = fieldsOf(section);
  return Object.assign({}, fields && noteOf(section).aliases, ...Object.values(fields ?? {}).map(allAliases));
}

function allPaths(section: z.ZodType): string[][] {
  return usableKeys(section).flatMap((key) => [
    [key],
    ...allPaths(own(fieldsOf(section), key) as z.ZodType).map((path) => [key, ...path]),
  ]);
}

/** The same key in another section, or a like one in this, or a like one anywhere; or else the keys to choose from. */
function advice(schema: z.ZodType, section: z.ZodType, path: ConfigPath, written: string): string {
  const keys = usableKeys(section);
  const paths = allPaths(schema).sort((a, b) => a.length - b.length);
  const names = paths.map((known) => known[known.length - 1]);
  const pathTo = (name?: string): ConfigPath | undefined => (name ? paths[names.indexOf(name)] : undefined);
  const near = nearest(written, keys);
  const meant =
    (near && [...path, near]) ||
    pathTo(spelledBy(written.slice(written.lastIndexOf('.') + 1), names, allAliases(schema))) ||
    pathTo(nearest(written, names));
  if (meant) return `Did you mean ${written.includes('_') ? snakeCase(dotted(meant)) : dotted(meant)}?`;
  const fields = fieldsOf(section) ?? {};
  const effective = keys.filter((key) => !['description', 'inert'].includes(noteOf(fields[key]).role ?? ''));
  return `Use ${effective.map((key) => dotted([...path, key])).join(', ')}; notes of your own go under metadata.`;
}

/** `optimizer: sgd`, `{ type: sgd }` and `{ name: sgd }` all pick the variant, if nothing else does. */
function withVariant(section: z.ZodType, value: unknown): unknown {
  const { selector } = noteOf(section);
  if (selector === undefined) return value;
  if (typeof value === 'string') return { [selector]: value };
  if (!isTree(value) || Object.keys(value).some((key) => spelledBy(key, [selector]))) return value;
  const fields = fieldsOf(section) ?? {};
  const { type, ...rest } = value;
  if (type !== undefined && !fields.type?.safeParse(type).success) return { ...rest, [selector]: type };
  const named = choiceOf(fields[selector], own(value, 'name'));
  return named ? { ...value, [selector]: named } : value;
}

export function normalize(schema: z.ZodType, source: unknown, caller: string, origins: Origins): ConfigTree {
  const isLayer = source instanceof ConfigLayer;
  const locate = isLayer ? source.locate : () => caller;
  const values = isLayer ? source.values : source;
  if (!isTree(values)) throw new ThalwegError(`${caller}: settings must be an object, got ${show(values)}.`);

  const copy = (value: unknown, written: ConfigPath): unknown => {
    requireShallow(caller, written.length);
    if (isLayer && typeof value === 'string' && value.includes('${')) return new Reference(value);
    if (Array.isArray(value)) return value.map((item, at) => copy(item, [...written, at]));
    if (!isTree(value)) return value;
    const entries = Object.entries(value).filter(([key]) => key !== '__proto__');
    return Object.fromEntries(entries.map(([key, item]) => [key, copy(item, [...written, key])]));
  };

  /** Where text is needed, a number stands for its own digits. */
  const asWritten = (field: z.ZodType, value: unknown, written: ConfigPath): unknown => {
    const core = bare(field);
    if (core instanceof z.ZodArray && Array.isArray(value)) {
      return value.map((item, at) => asWritten(core.element as z.ZodType, item, [...written, at]));
    }
    if (!isLayer || !(core instanceof z.ZodString) || typeof value !== 'number') return value;
    return source.numeralAt(written) ?? String(value);
  };

  const entriesOf = (
    section: z.ZodType,
    tree: ConfigTree,
    written: ConfigPath,
  ): [string, unknown, ConfigPath][] =>
    Object.entries(tree).flatMap(([key, value]) =>
      key === noteOf(section).spread && isTree(value)
        ? entriesOf(section, value, [...written, key])
        : [[key, value, [...written, key]] as [string, unknown, ConfigPath]],
    );

  const visit = (field: z.ZodType, given: unknown, path: ConfigPath, written: ConfigPath): unknown => {
    origins.set(dotted(path), locate(written));
    const fields = fieldsOf(field);
    // A heading with nothing under it, as when its lines are commented out.
    if (fields && given === null && !field.safeParse(null).success) return {};
    // A section that may be left out is switched on, with its defaults, by true.
    if (fields && typeof given === 'boolean' && field.safeParse(null).success) return given ? {} : null;
    const tree = withVariant(field, given);
    if (!fields || !isTree(tree)) return copy(asWritten(field, tree, written), written);

    const result = new Map<string, unknown>();
    for (const [spelling, value, place] of entriesOf(field, tree, written)) {
      if (value === undefined || (path.length === 0 && spelling === '$schema')) continue;
      const key = spelledBy(spelling, Object.keys(fields), noteOf(field).aliases);
      const name = dotted([...path, clip(spelling)]);
      if (key === undefined) {
        if (noteOf(field).isOpen) continue;
        const way = advice(schema, field, path, spelling);
        throw new ThalwegError(`${locate(place)}: there is no setting ${name}. ${way}`);
      }
      const { isRefused, reason } = noteOf(fields[key]);
      if (isRefused)
        throw new ThalwegError(`${locate(place)}: ${name} cannot be used: ${reason}. Remove it.`);
      if (result.has(key)) {
        throw new ThalwegError(`${locate(place)}: ${name} sets ${key} a second time. Keep one of the two.`);
      }
      result.set(key, visit(fields[key], value, [...path, key], place));
    }
    return Object.fromEntries(result);
  };
  return visit(schema, values, [], []) as ConfigTree;
}
