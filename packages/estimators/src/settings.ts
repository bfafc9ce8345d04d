import { type Requirement, ThalwegError } from '@thalweg/core';

/** Values by section and name, such as `training.steps`. */
export type Settings = Readonly<Record<string, Readonly<Record<string, unknown>>>>;

export type PartialSettings = Partial<Settings>;

export type Schema = Readonly<
  Record<string, Record<string, readonly [initial: unknown, check: Requirement]>>
>;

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

export function isWholeUpTo(most: number, value: unknown): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= most;
}

export function wholeUpTo(most: number): Requirement {
  return must(`a whole number from 1 to ${most}`, (value) => isWholeUpTo(most, value));
}

function requireKnown(
  caller: string,
  prefix: string,
  given: unknown,
  known: object,
): Record<string, unknown> {
  must('an object', isRecord)(caller, { [prefix.slice(0, -1) || 'settings']: given });
  const unknown = Object.keys(given as object).find((name) => !Object.hasOwn(known, name));
  if (unknown === undefined) return given as Record<string, unknown>;
  const names = Object.keys(known).map((name) => prefix + name);
  throw new ThalwegError(`${caller}: there is no setting ${prefix}${unknown}. Use ${names.join(', ')}.`);
}

/** The schema's defaults under the given values. Unknown keys and bad values are refused by name. */
export function resolveSettings(caller: string, schema: Schema, given: unknown = {}): Settings {
  const sections = requireKnown(caller, '', given, schema);
  const resolved = Object.entries(schema).map(([section, fields]) => {
    const values = requireKnown(caller, `${section}.`, sections[section] ?? {}, fields);
    const entries = Object.entries(fields).map(([name, [initial, check]]) => {
      const value = values[name] === undefined ? initial : values[name];
      check(caller, { [`${section}.${name}`]: value });
      return [name, Array.isArray(value) ? Object.freeze([...value]) : value];
    });
    return [section, Object.freeze(Object.fromEntries(entries))];
  });
  return Object.freeze(Object.fromEntries(resolved));
}
