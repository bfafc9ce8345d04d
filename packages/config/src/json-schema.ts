import * as z from 'zod';
import { fieldsOf, noteOf } from './notes.js';
import { choicesOf, snakeCase } from './spelling.js';
import { type ConfigTree, own } from './tree.js';

/** One of the forms that a file may take. */
export interface SchemaVariant {
  readonly schema: z.ZodType;
  readonly title?: string;
  /** Shown in place of the schema's own defaults. */
  readonly defaults?: object;
}

/** Stores a field's schema once, however many spellings and variants share it, and gives a reference to it. */
type Define = (name: string, schema: ConfigTree) => ConfigTree;

const REFERENCE = { type: 'string', pattern: '\\$\\{(oc\\.)?env:' };

function spellings(name: string): string[] {
  return [...new Set([name, snakeCase(name)])];
}

function descriptionOf(field: z.ZodType): string | undefined {
  const inner = (field.def as { innerType?: z.ZodType }).innerType;
  return field.description ?? (inner && descriptionOf(inner));
}

/** Lets a reference to the environment stand for the value, or for an item of it. */
function orReference({ items, ...schema }: ConfigTree): ConfigTree {
  return { anyOf: [{ ...schema, ...(items ? { items: orReference(items as ConfigTree) } : {}) }, REFERENCE] };
}

function valueSchema(field: z.ZodType): ConfigTree {
  const choices = choicesOf(field);
  if (choices.length > 0) {
    const words = [...choices, ...Object.keys(noteOf(field).aliases ?? {})].flatMap(spellings);
    return orReference({ enum: field.safeParse(null).success ? [...words, null] : words });
  }
  const all = z.toJSONSchema(field, { io: 'input', target: 'draft-7', unrepresentable: 'any' });
  const { $schema: _, default: __, description: ___, ...schema } = all;
  return orReference(schema);
}

function sectionSchema(section: z.ZodType, defaults: unknown, define: Define): ConfigTree {
  const fields = fieldsOf(section) ?? {};
  const { aliases = {}, spread } = noteOf(section);
  const properties = Object.entries(fields).flatMap(([key, field]) => {
    if (key === spread) return [[key, { type: 'object' }]];
    if (noteOf(field).isRefused) return [];
    const names = [key, ...Object.keys(aliases).filter((alias) => aliases[alias] === key)];
    const schema = define(key, fieldSchema(field, own(defaults, key), define));
    return names.flatMap(spellings).map((name) => [name, schema]);
  });
  return { type: 'object', properties: Object.fromEntries(properties), additionalProperties: false };
}

function fieldSchema(field: z.ZodType, defaults: unknown, define: Define): ConfigTree {
  const { role, reason, usedBy, selector } = noteOf(field);
  const fields = fieldsOf(field);
  if (fields) {
    const word = selector === undefined ? [] : [valueSchema(fields[selector])];
    return {
      anyOf: [
        sectionSchema(field, defaults, define),
        { enum: field.safeParse(null).success ? [null, true, false] : [null] },
        ...word,
      ],
    };
  }
  const words = [
    descriptionOf(field),
    role === 'inert' && `It has no effect: ${reason}.`,
    usedBy && `For ${usedBy.join(', ')}.`,
  ].filter(Boolean);
  const initial = defaults === undefined ? field.safeParse(undefined).data : defaults;
  return {
    ...(words.length > 0 && { description: words.join(' ') }),
    ...(initial !== undefined && { default: initial }),
    ...valueSchema(field),
  };
}

/**
 * A JSON Schema (draft 7) of one file, for editors. It takes both spellings of each key, `extends` and `${env:…}`.
 * No key is required, since another file may give it.
 */
export function toJsonSchema(...variants: readonly (z.ZodType | SchemaVariant)[]): ConfigTree {
  const names = new Map<string, string>();
  const definitions: Record<string, ConfigTree> = {};
  const define: Define = (key, schema) => {
    const text = JSON.stringify(schema);
    const name = names.get(text) ?? `${key}-${names.size}`;
    names.set(text, name);
    definitions[name] = schema;
    return { $ref: `#/definitions/${name}` };
  };
  const file = { type: 'string' };
  const parents = {
    description: 'Files whose settings lie under these.',
    anyOf: [file, { type: 'array', items: file }],
  };
  const forms = variants.map((variant) => {
    const { schema, title, defaults }: SchemaVariant =
      variant instanceof z.ZodType ? { schema: variant } : variant;
    const { properties, ...section } = sectionSchema(schema, defaults, define);
    const all = { $schema: file, extends: parents, ...(properties as ConfigTree) };
    return { ...(title && { title }), ...section, properties: all };
  });
  const body = forms.length === 1 ? forms[0] : { anyOf: forms };
  return { $schema: 'http://json-schema.org/draft-07/schema#', ...body, definitions };
}
