import { sum } from '@thalweg/core/internal';
import { foldIn, split } from '@thalweg/tensor';
import { type Rows, range, sliceRows } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { runEm } from './em.js';
import { type Mixture, type Space, scaleWeights } from './mixture.js';
import {
  type Candidate,
  fitMixture,
  mapShared,
  rowCost,
  type SearchOptions,
  searchMixtures,
} from './search.js';
import { withTails } from './tails.js';

/** One of the fits that are averaged. */
export interface Member {
  readonly share: number;
  readonly shrinkage: number;
  readonly mixture: Mixture;
}

const MOST_COMPONENTS = 72;
const MOST_REPEATS = 3;
const LEAST_SHARE = 0.04;
/** Stopping early keeps the shares spread over candidates that the rows cannot tell apart. */
const STACKING_ITERATIONS = 40;

/** Stacking: the shares α that raise Σᵢ log Σₘ αₘ qₘ(xᵢ) over held-out rows, by EM from equal shares. */
function stack(candidates: readonly Candidate[]): Float64Array {
  const rowCount = candidates[0].heldOut.length;
  let shares = new Float64Array(candidates.length).fill(1 / candidates.length);
  const row = new Float64Array(candidates.length);
  for (let iteration = 0; iteration < STACKING_ITERATIONS; iteration++) {
    const logShares = shares.map(Math.log);
    shares = new Float64Array(candidates.length);
    for (let i = 0; i < rowCount; i++) {
      for (let m = 0; m < row.length; m++) row[m] = logShares[m] + candidates[m].heldOut[i];
      softmaxInPlace(row);
      for (let m = 0; m < row.length; m++) shares[m] += row[m] / rowCount;
    }
  }
  return shares;
}

/** Drops the candidate with the least share until all that are left matter, and have at most `most` components. */
function choose(candidates: readonly Candidate[], most: number): (Candidate & { share: number })[] {
  const shares = stack(candidates);
  const ranked = candidates.map((one, m) => ({ ...one, share: shares[m] })).sort((a, b) => b.share - a.share);
  const fits = sum(ranked.map(({ size }) => size)) <= most && Math.min(...shares) >= LEAST_SHARE;
  if (fits || ranked.length === 1) return ranked;
  return choose(ranked.slice(0, Math.floor(0.8 * ranked.length)), most);
}

/** Takes every member a few iterations of EM further on `rows`. */
export async function refine(
  members: readonly Member[],
  rows: Rows,
  most: number,
  { space, pace, cluster }: Pick<SearchOptions, 'space' | 'pace' | 'cluster'>,
): Promise<Member[]> {
  const cost = rows.count * rowCost(space) * sum(members.map(({ mixture }) => mixture.length));
  const iterations = Math.max(1, Math.min(most, Math.floor((most * 2e8) / cost)));
  return mapShared(cluster, members, async (member) => {
    const { mixture } = await runEm(
      member.mixture,
      rows,
      { shrinkage: member.shrinkage, space },
      iterations,
      pace,
    );
    return { ...member, mixture };
  });
}

/** Mixtures to average, or just one if its size is given. None is fitted to the validation rows. */
export async function fitEnsemble(rows: Rows, options: SearchOptions): Promise<Member[]> {
  const [searchKey, repeatKey] = split(options.key);
  const candidates = await searchMixtures(rows, { ...options, key: searchKey });
  const train = sliceRows(rows, options.heldOut);
  if (options.size) {
    const [best] = candidates.sort((a, b) => b.score - a.score);
    return refine([{ ...best, share: 1 }], train, 20, options);
  }
  const chosen = choose(candidates, MOST_COMPONENTS);
  const room = Math.min(
    MOST_COMPONENTS / sum(chosen.map(({ size }) => size)),
    3e5 / (rows.count * rowCost(options.space)),
  );
  const seats = chosen.flatMap((candidate) => {
    const repeats = candidate.size === 1 ? 1 : Math.max(1, Math.min(MOST_REPEATS, Math.floor(room)));
    return range(repeats).map((repeat) => ({ ...candidate, share: candidate.share / repeats, repeat }));
  });
  const members = await mapShared(
    options.cluster,
    seats,
    async ({ size, shrinkage, share, mixture, repeat }, i) => {
      const key = foldIn(repeatKey, i);
      const own = repeat === 0 ? mixture : await fitMixture(train, size, shrinkage, { ...options, key });
      return { share, shrinkage, mixture: own };
    },
  );
  return refine(members, train, 20, options);
}

/** The members as one mixture, with tails. */
export function average(members: readonly Member[], rowCount: number, space: Space): Mixture {
  return withTails(
    members.flatMap(({ mixture, share }) => scaleWeights(mixture, share)),
    rowCount,
    space,
  );
}
