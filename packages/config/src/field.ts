import * as z from 'zod';
import { noted, noteOf } from './notes.js';

function must<T extends z.ZodType>(needed: string, schema: T): T {
  return noted(schema, { needed });
}

/** The fields of a section, by name. */
export type Fields = z.ZodRawShape;

/** The options of `field.section` and `field.extend`. */
export interface SectionOptions {
  /** Other names for keys, as in `{ lr: 'learningRate' }`. */
  aliases?: Readonly<Record<string, string>>;
  /** The key that picks a variant. A word in place of the section sets it, as in `optimizer: sgd`. */
  selector?: string;
  /** The name of a mapping whose entries count as the section's own. */
  spread?: string;
  /** Passes over other keys, to read a part of a configuration. */
  isOpen?: boolean;
}

/** The parts of a schema. Each is a zod schema that also knows how to word its messages. */
export const field = {
  /** Any zod schema, with what it needs in words: "x must be `needed`". */
  must: <T extends z.ZodType>(needed: string, schema: T): T => must(needed, schema),
  whole(least: number, most = Number.MAX_SAFE_INTEGER): z.ZodInt {
    const range = most === Number.MAX_SAFE_INTEGER ? `that is ${least} or more` : `from ${least} to ${most}`;
    return must(`a whole number ${range}`, z.int().min(least).max(most));
  },
  positive: must('a positive number', z.number().positive()),
  nonNegative: must('a number that is 0 or more', z.number().nonnegative()),
  fraction: must('a number from 0 to 1', z.number().min(0).max(1)),
  belowOne: must('a number from 0 to below 1', z.number().min(0).lt(1)),
  boolean: must('true or false', z.boolean()),
  text: must('text', z.string()),
  names: must('a list of names, such as [a, b]', z.array(z.string())),
  /** Its keys are the user's own, and keep their spelling. */
  mapping: must('a mapping of names to values', z.record(z.string(), z.unknown())),

  /** One of these words, in any letter case, in snake_case or camelCase. */
  choice: <const T extends readonly string[]>(choices: T, aliases?: Readonly<Record<string, string>>) =>
    noted(z.enum(choices), { needed: `one of ${choices.join(', ')}`, aliases }),

  /** Named fields. Any other key is refused. */
  section: <T extends z.ZodRawShape>(fields: T, options: SectionOptions = {}) =>
    noted(z.strictObject(fields), { needed: 'a mapping of settings', ...options }),

  /** A section with more fields, or other ones in place of its own. */
  extend: <Base extends z.ZodRawShape, T extends z.ZodRawShape>(
    section: z.ZodObject<Base>,
    fields: T,
    options: SectionOptions = {},
  ) => {
    const shape = { ...section.shape, ...fields } as Omit<Base, keyof T> & T;
    return noted(z.strictObject(shape), { ...noteOf(section), ...options });
  },

  /** A path, a log or a checkpoint interval: it never changes what is learned, and stays out of model files. */
  run: <T extends z.ZodType>(schema: T): T => noted(schema, { role: 'run' }),
  /** Words for people. They stay out of model files. */
  description: <T extends z.ZodType>(schema: T): T => noted(schema, { role: 'description' }),
  /** Accepted, with the warning "x has no effect: `reason`". */
  inert: <T extends z.ZodType>(schema: T, reason: string): T => noted(schema, { role: 'inert', reason }),
  /** Known elsewhere, and an error here: "x cannot be used: `reason`". */
  refused: (reason: string) => noted(z.never().optional(), { role: 'inert', reason, isRefused: true }),
  /** Read only when the section's selector is one of `variants`. With another, a value gets a warning. */
  usedBy: <T extends z.ZodType>(variants: readonly string[], schema: T): T =>
    noted(schema, { usedBy: variants }),
};
