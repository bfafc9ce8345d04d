import { ThalwegError } from '@thalweg/core';
import type { PartialSettings } from '@thalweg/estimators';
import { parse } from 'yaml';

const ASSIGNMENT = /^\s*([a-z]\w*(?:\.[a-z]\w*)*)\s*=(.*\S.*)$/is;

function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function camelCase(name: string): string {
  return name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

function parseValue(assignment: string, text: string): unknown {
  try {
    return parse(text, { logLevel: 'error' });
  } catch (cause) {
    throw new ThalwegError(
      `--set ${assignment}: the value must be a number, a word or a list such as [64,64].`,
      { cause },
    );
  }
}

function withValue(group: unknown, [name, ...rest]: readonly string[], value: unknown): unknown {
  if (name === undefined) return value;
  const fields = isGroup(group) ? group : {};
  return {
    ...fields,
    [name]: withValue(Object.hasOwn(fields, name) ? fields[name] : undefined, rest, value),
  };
}

/** Nests assignments such as `training.steps=100`. Values are YAML, and a later one wins. The model checks them. */
export function parseSettings(assignments: readonly string[]): PartialSettings {
  return assignments.reduce<PartialSettings>((settings, assignment) => {
    const [, path, text] = ASSIGNMENT.exec(assignment) ?? [];
    if (!path) {
      throw new ThalwegError(`--set needs KEY=VALUE, such as training.steps=500, got "${assignment}".`);
    }
    return withValue(
      settings,
      path.split('.').map(camelCase),
      parseValue(assignment, text),
    ) as PartialSettings;
  }, {});
}
