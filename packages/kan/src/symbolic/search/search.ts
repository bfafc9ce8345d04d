// A best-first search over small formulas, for the one that describes the rows most briefly.
import { isExact } from '../expression/length.js';
import { simplify } from '../expression/simplify.js';
import { allTerms, type Sum, sumKey, term } from '../expression/tree.js';
import { type Fit, fitNumbers, scoreOf } from '../fitting/fit.js';
import { evaluate } from '../fitting/program.js';
import { normalize, shorten } from '../fitting/rewrite.js';
import { compressed, type Sample, shuffled, thinned } from '../fitting/sample.js';
import { snap } from '../fitting/snap.js';
import { loosen, roundPowers, thaw } from '../fitting/thaw.js';
import { extent, mean } from '../fitting/vectors.js';
import { libraryOf } from './library.js';
import { changes, growths } from './moves.js';
import { separations } from './separate.js';
import { starts } from './starts.js';

export interface SearchLimits {
  readonly effort: number;
  readonly maxLength: number;
  /** Awaited between steps, with the share of the work that is done. */
  readonly turn: (done: number) => Promise<void>;
}

interface Phase {
  readonly sample: Sample;
  /** The formulas to start from. With only one, it makes more. */
  readonly known: readonly Sum[];
  readonly weights: readonly number[];
  /** The reading of the meter at which it ends. */
  readonly limit: number;
  /** It also ends after this many steps that bring no better formula. */
  readonly patience: number;
}

/** In multiply-adds, at an effort of 1. */
const WORK = 3e9;
/** Shapes are looked for on few rows, which is enough unless they are noisy. */
const FEW_ROWS = 100;
const MANY_ROWS = 1000;
/** The search takes turns at these weights of evidence, so that it works on short formulas as well as close ones. */
const WEIGHTS = [10, 25, 5, 60, 15];
const LEAST_EVIDENCE = 25;
/** No short formula is true of a real table, and with all its rows as evidence any small gain would pay for more length. */
const MOST_EVIDENCE = 200;
const SURVIVORS = 4;
/** Above this error, the rest of a formula is too rough to isolate one input's curve. */
const SEPARABLE_ERROR = 0.03;
/** Each time that a family is expanded, the log errors of its formulas count as this much higher. */
const CROWDING = 0.3;
/** The steps that it goes on for once the fit is exact, in case a shorter formula is too. */
const STEPS_AFTER_EXACT = 3;
/** What it costs, in nats for each row, to be wild or undefined at points in range that the rows do not have. */
const WILDNESS = 0.25;

const shapeOf = (formula: Sum): string =>
  sumKey(formula, (value) => (isExact('exponent', value) ? String(value) : '#'));

/** The shape without its coefficients. */
const outlineOf = (formula: Sum): string => shapeOf(loosen(formula));

/** The functions that it calls, with groups apart by whether they divide. */
function familyOf(formula: Sum): string {
  const factors = allTerms(formula).flatMap((own) => own.factors);
  const names = factors.flatMap(({ base, exponent }) =>
    typeof base === 'number' ? [] : `${base.name}${exponent < 0}`,
  );
  return [...new Set(names)].sort().join();
}

function ranked(fits: Iterable<Fit>, weight?: number): Fit[] {
  return [...fits]
    .filter(({ error }) => error < Infinity)
    .sort((a, b) => scoreOf(a, weight) - scoreOf(b, weight));
}

interface Round {
  readonly sample: Sample;
  readonly weight: number;
  readonly freesPowers: boolean;
  /** The errors of the proposals that have had a full fit. Another with the same error is the same function. */
  readonly seen: Set<string>;
}

/** Gives every proposal a few steps, and the best of them a full fit, which is then snapped ever harder. */
function race(
  proposals: readonly Sum[],
  survivors: number,
  { sample, weight, freesPowers, seen }: Round,
): Fit[] {
  const heats = proposals.map((formula) =>
    fitNumbers(simplify(formula), sample, { steps: 5, tolerance: 0.02 }),
  );
  const isNew = ({ error }: Fit): boolean =>
    seen.size < seen.add(`${freesPowers}${error.toPrecision(6)}`).size;
  // The close and the short take turns.
  const [close, short] = [4 * weight, weight / 3].map((own) => ranked(heats, own));
  const finals: Fit[][] = [];
  for (const heat of close.flatMap((fit, i) => [fit, short[i]])) {
    if (finals.length === survivors) break;
    if (!isNew(heat)) continue;
    const { formula } = fitNumbers(thaw(normalize(heat.formula, sample), sample, freesPowers), sample, {
      steps: 30,
    });
    let fit = fitNumbers(normalize(formula, sample), sample, { steps: 0 });
    const stages: Fit[] = [];
    for (const share of [2.5, 0.5]) {
      fit = snap(fit, sample, share * weight);
      stages.push(fit);
    }
    finals.push(stages);
  }
  return finals.flat();
}

/** Expands the most promising formula, over and over: with the inputs' exponents free, and with them rounded. */
async function explore(
  { sample, known, weights, limit, patience }: Phase,
  maxLength: number,
  turn: () => Promise<void>,
): Promise<Fit[]> {
  const library = libraryOf(sample);
  const found = new Map<string, Fit>();
  const [expanded, seen] = [new Set<string>(), new Set<string>()];
  const visits = new Map<string, number>();
  const keep = (fits: readonly Fit[]): void => {
    for (const fit of fits.filter(({ length }) => length <= maxLength)) {
      const shape = shapeOf(fit.formula);
      if (fit.error < (found.get(shape)?.error ?? Infinity)) found.set(shape, fit);
    }
  };
  keep(known.map((formula) => fitNumbers(formula, sample, { steps: 10 })));
  const first = known.length > 1 ? [] : starts(sample, library);
  for (const freesPowers of [false, true])
    keep(
      race(first, 2 * SURVIVORS, { sample, weight: Math.max(weights[0], LEAST_EVIDENCE), freesPowers, seen }),
    );

  let record = { score: Infinity, step: 0 };
  for (let step = 0, exactSteps = 0; sample.meter.work < limit && exactSteps < STEPS_AFTER_EXACT; step++) {
    await turn();
    const [weight, freesPowers] = [weights[step % weights.length], step % 2 === 0];
    const order = [...found.values()]
      .map((fit) => ({ fit, family: familyOf(fit.formula) }))
      .map((own) => ({
        ...own,
        rank: scoreOf(own.fit, weight) + CROWDING * weight * (visits.get(own.family) ?? 0),
      }))
      .sort((a, b) => a.rank - b.rank);
    if (order.some(({ fit }) => fit.error <= sample.floor)) exactSteps++;
    const score = Math.min(...order.map(({ fit }) => scoreOf(fit)));
    if (score < record.score - 1) record = { score, step };
    if (step - record.step > patience) break;
    const startOf = ({ formula }: Fit): Sum =>
      normalize(freesPowers ? formula : roundPowers(normalize(formula, sample)), sample);
    const isFresh = (mark: string): boolean => expanded.size < expanded.add(`${freesPowers}${mark}`).size;
    const parent = order.find(
      ({ fit }) => isFresh(fit.error.toPrecision(4)) && isFresh(outlineOf(startOf(fit))),
    );
    if (!parent) break;
    visits.set(parent.family, 1 + (visits.get(parent.family) ?? 0));
    const { formula } = fitNumbers(thaw(startOf(parent.fit), sample, freesPowers), sample, {
      steps: freesPowers ? 0 : 10,
    });
    const round = { sample, weight: Math.max(weight, LEAST_EVIDENCE), freesPowers, seen };
    keep(race(growths(formula, sample, library, round.weight), SURVIVORS, round));
    keep(race(changes(formula, sample), SURVIVORS / 2, round));
    if (!freesPowers && parent.fit.error < SEPARABLE_ERROR)
      keep(race(separations(formula, sample, library), SURVIVORS / 2, round));
  }
  return [...found.values()];
}

/** The best few at each weight of evidence. */
function leaders(fits: readonly Fit[], count: number): Sum[] {
  const best = [...WEIGHTS, MOST_EVIDENCE].flatMap((weight) => ranked(fits, weight).slice(0, count));
  return [...new Set(best)].map(({ formula }) => formula);
}

function isWild({ formula }: Fit, elsewhere: Sample): boolean {
  const [low, high] = extent(elsewhere.target);
  const reach = 3 * (high - low);
  return !evaluate(formula, elsewhere).every((value) => value >= low - reach && value <= high + reach);
}

/** The formula with the least description length that `effort` finds. It is finite on every row. */
export async function search(all: Sample, { effort, maxLength, turn }: SearchLimits): Promise<Fit> {
  const budget = effort * WORK;
  const many = thinned(all, MANY_ROWS);
  const few = compressed(thinned(all, FEW_ROWS));
  const constant = [term(mean(all.target))];
  const report = (): Promise<void> => turn(Math.min(all.meter.work / budget, 1));

  const limit = (few.rows < many.rows ? 0.6 : 1) * budget;
  let fits = await explore(
    { sample: few, known: [constant], weights: WEIGHTS, limit, patience: 40 },
    maxLength,
    report,
  );
  const isExactFit = ranked(fits)[0]?.error <= few.floor;
  if (!isExactFit && few.rows < many.rows) {
    const known = [constant, ...leaders(fits, 3)];
    fits = await explore(
      {
        sample: many,
        known,
        weights: [1, 1 / 2, 2].map((share) => share * MOST_EVIDENCE),
        limit: budget,
        patience: 8,
      },
      maxLength,
      report,
    );
  }
  const elsewhere = shuffled(many);
  const evidence = Math.min(many.rows, MOST_EVIDENCE);
  const merit = (fit: Fit): number =>
    scoreOf(fit, evidence) + (isWild(fit, elsewhere) ? WILDNESS * evidence : 0);
  const byMerit = (list: readonly Fit[]): Fit[] =>
    list
      .filter(({ formula }) => evaluate(formula, all).every(Number.isFinite))
      .map((fit) => ({ fit, value: merit(fit) }))
      .sort((a, b) => a.value - b.value)
      .map(({ fit }) => fit);
  const finalists = byMerit(
    [constant, ...leaders(fits, 4)].map((own) => fitNumbers(own, many, { steps: 10 })),
  );
  const finished = [...finalists];
  for (const fit of finalists.slice(0, isExactFit ? 3 : 2)) {
    await report();
    finished.push(shorten(fit, many));
  }
  return byMerit(finished)[0];
}
