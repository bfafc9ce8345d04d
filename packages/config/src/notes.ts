// What a schema knows of a field beyond its type, and how to walk a schema.
import * as z from 'zod';
import { type ConfigPath, own } from './tree.js';

/**
 * - `result`: it changes what is learned.
 * - `run`: it says where and how often a run writes, and never changes what is learned.
 * - `description`: it is for people.
 * - `inert`: it is accepted with a warning.
 */
export type FieldRole = 'result' | 'run' | 'description' | 'inert';

export interface Note {
  role?: FieldRole;
  /** Why an inert or refused field cannot be used. */
  reason?: string;
  isRefused?: boolean;
  /** What the value must be, in words. */
  needed?: string;
  /** Other names for a section's keys, or for a choice's values. */
  aliases?: Readonly<Record<string, string>>;
  /** The key that picks a section's variant. */
  selector?: string;
  /** The variants that read this field. */
  usedBy?: readonly string[];
  /** A mapping whose entries count as the section's own. */
  spread?: string;
  isOpen?: boolean;
}

const notes = z.registry<Note>();

/** A copy of the field with the note added. */
export function noted<T extends z.ZodType>(field: T, note: Note): T {
  const copy = field.clone();
  notes.add(copy as z.ZodType, note);
  return copy;
}

function inner(field: z.ZodType): z.ZodType | undefined {
  return (field.def as { innerType?: z.ZodType }).innerType;
}

export function noteOf(field: z.ZodType): Note {
  const wrapped = inner(field);
  return { ...(wrapped && noteOf(wrapped)), ...notes.get(field) };
}

/** The field without its default, and without `optional` or `nullable`. */
export function bare(field: z.ZodType): z.ZodType {
  const wrapped = inner(field);
  return wrapped ? bare(wrapped) : field;
}

/** The fields of a section, or nothing for a value. */
export function fieldsOf(field: z.ZodType): Readonly<Record<string, z.ZodType>> | undefined {
  const core = bare(field);
  return core instanceof z.ZodObject ? core.shape : undefined;
}

/** The deepest declared field on a path, and the part of the path that leads to it. */
export function fieldAt(schema: z.ZodType, path: ConfigPath): { field: z.ZodType; path: ConfigPath } {
  const child = path.length > 0 && (own(fieldsOf(schema), path[0]) as z.ZodType | undefined);
  if (!child) return { field: schema, path: [] };
  const found = fieldAt(child, path.slice(1));
  return { field: found.field, path: [path[0], ...found.path] };
}
