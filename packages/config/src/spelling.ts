import { distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { bare, noteOf } from './notes.js';

/** What `batch_size`, `batchSize` and `Batch-Size` have in common. */
export function fold(name: string): string {
  return name.toLowerCase().replace(/(?<=[a-z\d])[-_ ](?=[a-z\d])/g, '');
}

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** The name that `written` spells, itself or through an alias. */
export function spelledBy(
  written: string,
  names: readonly string[],
  aliases: Readonly<Record<string, string>> = {},
): string | undefined {
  const folded = fold(written);
  const meant = Object.entries(aliases).find(([alias]) => fold(alias) === folded)?.[1];
  return names.find((name) => fold(name) === folded) ?? names.find((name) => name === meant);
}

export function choicesOf(field: z.ZodType): string[] {
  const core = bare(field);
  return core instanceof z.ZodEnum ? core.options.map(String) : [];
}

/** The choice that a value spells, if the field is a choice. */
export function choiceOf(field: z.ZodType, value: unknown): string | undefined {
  return typeof value === 'string' ? spelledBy(value, choicesOf(field), noteOf(field).aliases) : undefined;
}

/** The name within a few slips of `written`, or else one that holds it. */
export function nearest(written: string, names: readonly string[]): string | undefined {
  const folded = fold(written.slice(0, 64));
  const [closest] = names
    .map((name) => ({ name, slips: distance(folded, fold(name)) }))
    .sort((a, b) => a.slips - b.slips);
  if (closest && closest.slips <= Math.min(Math.max(2, folded.length / 3), folded.length / 2)) {
    return closest.name;
  }
  return folded.length > 3 ? names.find((name) => fold(name).includes(folded)) : undefined;
}

export function didYouMean(written: string, names: readonly string[]): string {
  const meant = nearest(written, names);
  return meant === undefined ? '' : ` Did you mean ${meant}?`;
}
