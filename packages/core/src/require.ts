import { ThalwegError } from './error.js';

/** Checks each named value, as in `requirePositive('mala', { stepSize })`, and throws for the first bad one. */
export type Requirement = (caller: string, values: Readonly<Record<string, unknown>>) => void;

function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

function requirement(needed: string, holds: (value: unknown) => boolean): Requirement {
  return (caller, values) => {
    for (const [name, value] of Object.entries(values)) {
      if (!holds(value)) throw new ThalwegError(`${caller}: ${name} must be ${needed}, got ${show(value)}.`);
    }
  };
}

function numeric(needed: string, holds: (value: number) => boolean): Requirement {
  return requirement(needed, (value) => typeof value === 'number' && Number.isFinite(value) && holds(value));
}

export const requireFinite: Requirement = numeric('a finite number', () => true);
export const requirePositive: Requirement = numeric('a positive number', (x) => x > 0);
export const requireNonNegative: Requirement = numeric('a number that is 0 or more', (x) => x >= 0);
export const requireFraction: Requirement = numeric('a number from 0 to 1', (x) => x >= 0 && x <= 1);
export const requireCount: Requirement = numeric(
  'a whole number that is 0 or more',
  (x) => Number.isSafeInteger(x) && x >= 0,
);
export const requirePositiveCount: Requirement = numeric(
  'a whole number that is 1 or more',
  (x) => Number.isSafeInteger(x) && x >= 1,
);
export const requireFunction: Requirement = requirement('a function', (value) => typeof value === 'function');
export const requireBoolean: Requirement = requirement(
  'true or false',
  (value) => typeof value === 'boolean',
);

/** As in `requireOneOf(['mean', 'sum'])('loss', { reduction })`. */
export function requireOneOf(choices: readonly unknown[]): Requirement {
  return requirement(`one of ${choices.join(', ')}`, (value) => choices.includes(value));
}

/** Refuses what is left of an options object once the known options are taken out, so none is ignored. */
export function requireNoOtherOptions(caller: string, rest: object): void {
  const names = Object.keys(rest);
  if (names.length > 0) {
    throw new ThalwegError(`${caller}: there is no option ${names.map(show).join(' or ')}.`);
  }
}
