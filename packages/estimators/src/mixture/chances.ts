import { sum } from '@thalweg/core/internal';

/** The values of α that are tried, in rows. */
const STRENGTHS = [0.1, 0.5, 2, 8, 32, 128, 1024];
/** A count below this says nothing about α. */
const LEAST_COUNT = 0.01;

/** The log likelihood of each row's category under the chances that the other rows give. */
function leaveOneOut(counts: readonly Float64Array[], frequencies: Float64Array, strength: number): number {
  let total = 0;
  for (const own of counts) {
    const others = Math.max(0, sum(own) - 1) + strength;
    for (let level = 0; level < own.length; level++) {
      if (own[level] < LEAST_COUNT) continue;
      total += own[level] * Math.log((Math.max(0, own[level] - 1) + strength * frequencies[level]) / others);
    }
  }
  return total;
}

/**
 * θₖ(c) = (nₖ(c) + α π(c)) / (nₖ + α), from each component's counts of one column's categories, whose frequencies are
 * π. Leave-one-out picks α: small if the components tell the categories apart, and large if they do not.
 */
export function fitChances(counts: readonly Float64Array[], frequencies: Float64Array): Float64Array[] {
  const scores = STRENGTHS.map((strength) => leaveOneOut(counts, frequencies, strength));
  const strength = STRENGTHS[scores.indexOf(Math.max(...scores))];
  return counts.map((own) => {
    const total = sum(own) + strength;
    return own.map((count, level) => (count + strength * frequencies[level]) / total);
  });
}
