import { ThalwegError } from '@thalweg/core';
import { mean, requireNoOtherOptions } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { type Draws, readDraws } from './draws.js';
import { bulkEssOf, mcseOf, tailEssOf } from './effective-size.js';
import { rHatOf } from './r-hat.js';
import { pooled, quantile, variance } from './statistics.js';

/** The options of {@link summarize}. */
export interface SummarizeOptions {
  /** One for each coordinate. Default `x[0]`, `x[1]` and so on, with an index for each axis of the event. */
  names?: readonly string[];
}

/** The statistics and diagnostics of one coordinate of some draws. */
export interface CoordinateSummary {
  readonly name: string;
  readonly mean: number;
  /** The standard deviation. */
  readonly deviation: number;
  /** The 5% quantile. */
  readonly q5: number;
  readonly median: number;
  /** The 95% quantile. */
  readonly q95: number;
  /** The Monte Carlo standard error of `mean`. */
  readonly mcse: number;
  readonly bulkEss: number;
  readonly tailEss: number;
  readonly rHat: number;
}

function indexedNames(event: readonly number[]): string[] {
  return event.reduce(
    (names, length) => names.flatMap((name) => Array.from({ length }, (_, i) => `${name}[${i}]`)),
    ['x'],
  );
}

/** A row for each coordinate, in row-major order of the event, as `console.table` prints well. */
export function summarize(draws: Draws, options: SummarizeOptions = {}): CoordinateSummary[] {
  const { event, coordinates } = readDraws('summarize', draws);
  const { names = indexedNames(event), ...rest } = options;
  requireNoOtherOptions('summarize', rest);
  if (
    !Array.isArray(names) ||
    names.length !== coordinates.length ||
    names.some((x) => typeof x !== 'string')
  ) {
    const given = Array.isArray(names) ? JSON.stringify(names) : describeValue(names);
    throw new ThalwegError(
      `summarize: names must be ${coordinates.length} strings, one for each coordinate, got ${given}.`,
    );
  }
  return coordinates.map((chains, i) => {
    const sorted = pooled(chains);
    return {
      name: names[i],
      mean: mean(sorted),
      deviation: Math.sqrt(variance(sorted)),
      q5: quantile(sorted, 0.05),
      median: quantile(sorted, 0.5),
      q95: quantile(sorted, 0.95),
      mcse: mcseOf(chains),
      bulkEss: bulkEssOf(chains),
      tailEss: tailEssOf(chains),
      rHat: rHatOf(chains),
    };
  });
}
