// What a sweep varies, and the trials that follow from it.
import { createHash } from 'node:crypto';
import { ThalwegError } from '@thalweg/core';
import { parse } from 'yaml';

interface Dimension {
  readonly key: string;
  /** Its values, unless it is a range. */
  readonly values?: readonly unknown[];
  /** The value at a share, from [0, 1), of the way through. */
  at(share: number): unknown;
}

export interface Trial {
  /** Its folder. The name follows from the values alone, so a trial is found again in a wider sweep. */
  readonly name: string;
  readonly values: readonly (readonly [key: string, value: unknown])[];
}

export const TRIAL_PREFIX = 'trial-';
const MOST_TRIALS = 10_000;

/** Few digits read better, and no setting is so touchy as to need more. */
const rounded = (x: number, low: number, high: number): number =>
  Math.max(low, Math.min(high, Number(x.toPrecision(4))));

const RANGES = {
  uniform: {
    needs: 'two numbers',
    accepts: Number.isFinite,
    at: (low: number, high: number, share: number) => rounded(low + share * (high - low), low, high),
  },
  log: {
    needs: 'two positive numbers',
    accepts: (end: number) => Number.isFinite(end) && end > 0,
    at: (low: number, high: number, share: number) => rounded(low * (high / low) ** share, low, high),
  },
  int: {
    needs: 'two whole numbers',
    accepts: Number.isSafeInteger,
    at: (low: number, high: number, share: number) => low + Math.floor(share * (high - low + 1)),
  },
};

function digest(parts: unknown): Buffer {
  return createHash('sha256').update(JSON.stringify(parts)).digest();
}

/** A uniform draw from [0, 1) that depends on `parts` alone. */
export function shareOf(...parts: readonly (string | number)[]): number {
  return digest(parts).readUIntBE(0, 6) / 2 ** 48;
}

function parseList(argument: string, text: string): unknown[] {
  try {
    return parse(`[${text}]`, { logLevel: 'error' });
  } catch (cause) {
    throw new ThalwegError(
      `--vary ${argument}: the values must stand between commas, as in 0.01,0.001 or [32],[64,64].`,
      { cause },
    );
  }
}

function parseDimension(argument: string): Dimension {
  const [, path, text] = /^\s*([a-z][\w.]*)\s*=\s*(.*\S)\s*$/is.exec(argument) ?? [];
  if (!path)
    throw new ThalwegError(`--vary needs KEY=VALUES, such as training.steps=500,2000, got "${argument}".`);
  const key = path.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
  const [, name, inner] = /^(\w+)\s*\((.*)\)$/s.exec(text) ?? [];
  if (name === undefined) {
    const values = [
      ...new Map(parseList(argument, text).map((value) => [JSON.stringify(value), value])).values(),
    ];
    if (values.length === 0) throw new ThalwegError(`--vary ${argument}: it needs at least one value.`);
    return { key, values, at: (share) => values[Math.floor(share * values.length)] };
  }
  if (!Object.hasOwn(RANGES, name))
    throw new ThalwegError(
      `--vary ${argument}: there is no range ${name}. Use ${Object.keys(RANGES).join(', ')}.`,
    );
  const { needs, accepts, at } = RANGES[name as keyof typeof RANGES];
  const ends = parseList(argument, inner) as number[];
  if (ends.length !== 2 || !ends.every(accepts) || ends[0] >= ends[1])
    throw new ThalwegError(`--vary ${argument}: ${name}(LOW,HIGH) needs ${needs}, the lower first.`);
  return { key, at: (share) => at(ends[0], ends[1], share) };
}

function trialOf(values: Trial['values']): Trial {
  const sorted = values.toSorted(([a], [b]) => (a < b ? -1 : 1));
  return { name: TRIAL_PREFIX + digest(sorted).toString('hex', 0, 5), values };
}

function grid(dimensions: readonly Dimension[]): Trial[] {
  const ranged = dimensions.find(({ values }) => !values);
  if (ranged) {
    throw new ThalwegError(
      `--vary ${ranged.key}: a range has no grid. List its values, or pass --trials N for a random search.`,
    );
  }
  const size = dimensions.reduce((product, { values = [] }) => product * values.length, 1);
  if (size > MOST_TRIALS) {
    throw new ThalwegError(
      `The grid has ${size} trials, and the limit is ${MOST_TRIALS}. Pass --trials N for a random search.`,
    );
  }
  return dimensions
    .reduce<Trial['values'][]>(
      (points, { key, values = [] }) =>
        points.flatMap((point) => values.map((value): Trial['values'] => [...point, [key, value]])),
      [[]],
    )
    .map(trialOf);
}

/** Distinct draws, fewer than `count` if the space runs out. A larger count starts with the same trials. */
function randomSearch(dimensions: readonly Dimension[], count: number, seed: number): Trial[] {
  if (count > MOST_TRIALS) throw new ThalwegError(`--trials must be at most ${MOST_TRIALS}, got ${count}.`);
  const trials = new Map<string, Trial>();
  for (let draw = 0; trials.size < count && draw < 100 + 30 * trials.size; draw++) {
    const trial = trialOf(dimensions.map(({ key, at }) => [key, at(shareOf(seed, key, draw))]));
    trials.set(trial.name, trial);
  }
  return [...trials.values()];
}

/** Every combination of the `--vary` arguments or, with a `count`, that many at random. */
export function planTrials(
  varied: readonly string[],
  { count, seed }: { count?: number; seed: number },
): Trial[] {
  const dimensions = varied.map(parseDimension);
  const twice = dimensions.find(({ key }, i) => dimensions.findIndex((other) => other.key === key) < i);
  if (twice) throw new ThalwegError(`--vary names ${twice.key} twice. Give all its values at once.`);
  return count === undefined ? grid(dimensions) : randomSearch(dimensions, count, seed);
}

export function valueText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** The trial's values, as `--set` takes them. */
export function assignmentsOf({ values }: Trial): string[] {
  return values.map(([key, value]) => `${key}=${valueText(value)}`);
}
