// A best-first search over small formulas, for the one that describes the rows most briefly.
import { isExact } from '../expression/length.js';
import { simplify } from '../expression/simplify.js';
import { type Sum, sumKey, term } from '../expression/tree.js';
import { type Fit, fitNumbers, scoreOf } from '../fitting/fit.js';
import { evaluate } from '../fitting/program.js';
import { normalize, shorten } from '../fitting/rewrite.js';
import { compressed, type Sample, shuffled, thinned } from '../fitting/sample.js';
import { snap } from '../fitting/snap.js';
import { thaw } from '../fitting/thaw.js';
import { extent, mean } from '../fitting/vectors.js';
import { libraryOf } from './library.js';
import { changes, growths } from './moves.js';
import { starts } from './starts.js';

export interface SearchLimits {
  readonly effort: number;
  readonly maxLength: number;
  /** Awaited between steps, with the share of the work that is done. */
  readonly turn: (done: number) => Promise<void>;
}

interface Phase {
  readonly sample: Sample;
  /** The formulas to start from, besides its own. */
  readonly known: readonly Sum[];
  readonly weights: readonly number[];
  /** The reading of the meter at which it ends. */
  readonly limit: number;
}

/** In multiply-adds, at an effort of 1. */
const WORK = 3e9;
/** Shapes are looked for on few rows, which is enough unless they are noisy. */
const FEW_ROWS = 100;
const MANY_ROWS = 1000;
/** The search takes turns at these weights of evidence, so that it works on short formulas as well as close ones. */
const WEIGHTS = [10, 25, 5, 60];
const SURVIVORS = 6;
/** The steps that it goes on for once the fit is exact, in case a shorter formula is too. */
const STEPS_AFTER_EXACT = 3;
/** The length that is added for being wild or undefined at points in range that the rows do not have. */
const WILDNESS_LENGTH = 40;

const shapeOf = (formula: Sum): string =>
  sumKey(formula, (value) => (isExact('exponent', value) ? String(value) : '#'));

function ranked(fits: Iterable<Fit>, weight?: number): Fit[] {
  return [...fits]
    .filter(({ error }) => error < Infinity)
    .sort((a, b) => scoreOf(a, weight) - scoreOf(b, weight));
}

/** Gives every proposal a few steps, and the best of them a full fit with all their numbers free. */
function race(
  proposals: readonly Sum[],
  sample: Sample,
  weight: number,
  survivors: number,
  seen: Set<string>,
): Fit[] {
  const heats = proposals.map((formula) =>
    fitNumbers(simplify(formula), sample, { steps: 5, tolerance: 0.02 }),
  );
  const isNew = ({ error }: Fit): boolean => seen.size < seen.add(error.toPrecision(6)).size;
  const finals: Fit[] = [];
  for (const heat of ranked(heats, 4 * weight)) {
    if (finals.length === survivors) break;
    if (!isNew(heat)) continue;
    const fit = fitNumbers(thaw(normalize(heat.formula, sample), sample), sample, { steps: 30 });
    const tidy = fitNumbers(normalize(fit.formula, sample), sample, { steps: 0 });
    finals.push(snap(tidy, sample, weight));
  }
  return finals;
}

/** Expands the best formula not yet expanded, over and over. */
async function explore(
  { sample, known, weights, limit }: Phase,
  maxLength: number,
  turn: () => Promise<void>,
): Promise<Fit[]> {
  const library = libraryOf(sample);
  const found = new Map<string, Fit>();
  const [expanded, seen] = [new Set<string>(), new Set<string>()];
  const keep = (fits: readonly Fit[]): void => {
    for (const fit of fits.filter(({ length }) => length <= maxLength)) {
      const shape = shapeOf(fit.formula);
      if (fit.error < (found.get(shape)?.error ?? Infinity)) found.set(shape, fit);
    }
  };
  keep(known.map((formula) => fitNumbers(formula, sample, { steps: 10 })));
  keep(race(starts(sample, library), sample, weights[0], 3 * SURVIVORS, seen));
  const mark = ({ error }: Fit): string => error.toPrecision(4);
  for (let step = 0, exactSteps = 0; sample.meter.work < limit && exactSteps < STEPS_AFTER_EXACT; step++) {
    await turn();
    const weight = weights[step % weights.length];
    const order = ranked(found.values(), weight);
    if (order[0]?.error <= sample.floor) exactSteps++;
    const parent = order.find((fit) => !expanded.has(mark(fit)));
    if (!parent) break;
    expanded.add(mark(parent));
    const formula = thaw(normalize(parent.formula, sample), sample);
    const evidence = Math.max(weight, WEIGHTS[1]);
    keep(race(growths(formula, sample, library, evidence), sample, evidence, SURVIVORS - 2, seen));
    keep(race(changes(formula, sample), sample, evidence, 2, seen));
  }
  return [...found.values()];
}

/** The best few at each weight of evidence. */
function leaders(fits: readonly Fit[], count: number): Sum[] {
  const best = [...WEIGHTS, Infinity].flatMap((weight) => ranked(fits, weight).slice(0, count));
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
  let fits = await explore({ sample: few, known: [constant], weights: WEIGHTS, limit }, maxLength, report);
  const isExactFit = ranked(fits)[0]?.error <= few.floor;
  if (!isExactFit && few.rows < many.rows) {
    const known = [constant, ...leaders(fits, 3)];
    fits = await explore(
      { sample: many, known, weights: [many.rows / 4, many.rows], limit: budget },
      maxLength,
      report,
    );
  }
  const elsewhere = shuffled(many);
  const merit = (fit: Fit): number => scoreOf(fit) + (isWild(fit, elsewhere) ? WILDNESS_LENGTH : 0);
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
  for (const fit of finalists.slice(0, 3)) {
    await report();
    finished.push(shorten(fit, many));
  }
  return byMerit(finished)[0];
}
