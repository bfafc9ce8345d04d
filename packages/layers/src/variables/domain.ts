import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireFinite } from '@thalweg/core/internal';
import type { Range } from '@thalweg/plot';
import { uniform } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';

/** A range for some of the state variables. */
export type Domain<State extends string = string> = Readonly<Partial<Record<State, Range>>>;

/** For some of the state variables, a range, or a number to hold it at. */
export type Region<State extends string = string> = Readonly<Partial<Record<State, Range | number>>>;

/** Where a state variable lies if nothing says otherwise. */
const UNIT: Range = [0, 1];

function requireRange(caller: string, label: string, range: unknown): void {
  const isList = Array.isArray(range);
  if (isList && range.length === 2 && range.every(Number.isFinite) && range[0] < range[1]) return;
  const given = isList ? `[${range.join(', ')}]` : describeValue(range);
  throw new ThalwegError(`${caller}: ${label} must be [low, high] with low < high, got ${given}.`);
}

function entriesOf(
  caller: string,
  option: string,
  states: readonly string[],
  region: Region,
): [string, Range | number][] {
  if (typeof region !== 'object' || region === null || Array.isArray(region)) {
    throw new ThalwegError(
      `${caller}: ${option} must be an object such as { ${states[0]}: [0, 1] }, got ${describeValue(region)}.`,
    );
  }
  return Object.entries(region).flatMap(([state, extent]) => {
    if (states.includes(state)) return extent === undefined ? [] : [[state, extent]];
    throw new ThalwegError(
      `${caller}: unknown state variable ${JSON.stringify(state)} in ${option}. The state variables are ` +
        `${states.join(', ')}.`,
    );
  });
}

/** A checked and frozen copy. */
export function checkedDomain(caller: string, states: readonly string[], domain: Domain = {}): Domain {
  const ranges = entriesOf(caller, 'domain', states, domain).map(([state, range]) => {
    requireRange(caller, `domain.${state}`, range);
    return [state, Object.freeze([...(range as Range)])];
  });
  return Object.freeze(Object.fromEntries(ranges));
}

/** The range or the value of each state variable: from `region`, else from the variable's domain, else [0, 1]. */
export function extentsOf(
  caller: string,
  { states, domain }: { readonly states: readonly string[]; readonly domain: Domain },
  region: Region,
): (Range | number)[] {
  const given = entriesOf(caller, 'region', states, region);
  for (const [state, extent] of given) {
    if (typeof extent === 'number') requireFinite(caller, { [`region.${state}`]: extent });
    else requireRange(caller, `region.${state}`, extent);
  }
  const extents = new Map([...Object.entries(domain), ...given]);
  return states.map((state) => extents.get(state) ?? UNIT);
}

/** Maps each range of the domain to [−1, 1], and leaves the other columns as they are. */
export function toUnitBox(x: tf.Tensor, states: readonly string[], domain: Domain): tf.Tensor {
  const given = new Map(Object.entries(domain));
  if (given.size === 0) return x;
  const ranges = states.map((state) => given.get(state) ?? [-1, 1]);
  const centres = ranges.map(([low, high]) => (low + high) / 2);
  const scales = ranges.map(([low, high]) => 2 / (high - low));
  return tf.mul(tf.sub(x, centres), scales);
}

/** `[count, extents]` uniform points. */
export function drawPoints(key: Key, count: number, extents: readonly (Range | number)[]): tf.Tensor {
  const ranges = extents.map((extent) => (typeof extent === 'number' ? [extent, extent] : extent));
  const lows = ranges.map(([low]) => low);
  const widths = ranges.map(([low, high]) => high - low);
  return tf.tidy(() => tf.add(tf.mul(uniform(key, [count, extents.length]), widths), lows));
}
