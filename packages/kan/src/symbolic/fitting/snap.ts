// Makes numbers exact, and drops terms and factors, wherever that shortens the description.
import {
  exactNeighbours,
  factorLength,
  INEXACT_LENGTH,
  numberLength,
  termLength,
} from '../expression/length.js';
import { simplify } from '../expression/simplify.js';
import type { Sum } from '../expression/tree.js';
import { type Fit, fitNumbers, scoreOf } from './fit.js';
import { dampedInverse, differentiate, measure, moved, normalEquations, problemOf } from './linearize.js';
import { formulaOf, programOf, type Slot } from './program.js';
import type { Sample } from './sample.js';
import { addScaled, zeros } from './vectors.js';

interface Pin {
  readonly slot: number;
  /** With this pin and those before it, and the other numbers moved to make up for them. */
  readonly formula: () => Sum;
}

const RIDGE = 1e-13;
const MOST_ROUNDS = 30;
const MOST_REFUSALS = 3;
const REFIT = { steps: 12, tolerance: 1e-2 };

/** The length that is saved by setting a number, known to within `doubt`, to `value`. */
function savingOf({ role, term, factor }: Slot, value: number, doubt: number): number {
  if (value === 0) return factor ? factorLength(factor.source) : termLength(term.source);
  const length = numberLength(role, value);
  // Some fraction of π is near any number that is known to two digits. It must be simpler than those digits.
  const isChance = role === 'coefficient' && 2 * (length - 1) > Math.log(Math.abs(value) / doubt);
  return isChance ? -Infinity : INEXACT_LENGTH - length;
}

/**
 * A greedy series of pins, judged on the quadratic model of the fit. With C = (JᵀJ)⁻¹, moving unknown k by δ and
 * refitting the rest adds δ²/Cₖₖ to the sum of squares, and moves the rest by δ C·ₖ/Cₖₖ.
 */
function planPins(formula: Sum, sample: Sample, weight: number, refused: ReadonlySet<number>): Pin[] {
  const program = programOf(formula, sample);
  const { numbers, slots } = program;
  const problem = problemOf(program);
  const { free, centres } = problem;
  const size = free.length;
  let squares = Math.max(measure(problem, numbers), sample.rows * (sample.floor * sample.spread) ** 2);
  differentiate(problem, numbers);
  const equations = normalEquations(problem);
  const { scales } = equations;
  const inverse = dampedInverse(equations, RIDGE);
  const evidence = Math.min(weight, Math.max(sample.rows - size, 1));
  const shift = zeros(size);
  const pinned = new Map<number, number>();
  const pins: Pin[] = [];
  // A coefficient has no value of its own while the exponents of its term can move.
  const floating = new Set(free.filter((_, k) => centres[k] !== 0).map((slot) => slots[slot].term.slot));
  for (;;) {
    let best = { gain: 0, k: -1, value: 0, added: 0 };
    for (const [k, slot] of free.entries()) {
      if (pinned.has(slot) || refused.has(slot)) continue;
      const now = numbers[slot] + shift[k];
      const variance = scales[k] === 0 ? Infinity : Math.max(inverse[k * size + k], 1e-3) * scales[k] ** 2;
      const doubt = Math.sqrt((variance * squares) / evidence);
      for (const value of floating.has(slot) ? [0] : exactNeighbours(slots[slot].role, now)) {
        const added = (value - now) ** 2 / variance;
        const loss = (evidence / 2) * Math.log1p(added / squares);
        // Where the data leave a number open, the nearest of two equal choices wins.
        const gain =
          savingOf(slots[slot], value, doubt) - loss - (slots[slot].factor ? Math.abs(value - now) : 0);
        if (gain > best.gain) best = { gain, k, value, added };
      }
    }
    sample.meter.work += 400 * size;
    const { k, value, added } = best;
    if (k < 0) return pins;
    const slot = free[k];
    if (scales[k] > 0) {
      const row = inverse.slice(k * size, (k + 1) * size);
      const by = (value - numbers[slot] - shift[k]) / (row[k] * scales[k]);
      for (let a = 0; a < size; a++) {
        shift[a] += by * row[a] * scales[a];
        addScaled(inverse.subarray(a * size, (a + 1) * size), -row[a] / row[k], row);
      }
    }
    squares += added;
    const [step, values] = [shift.slice(), [...pinned.set(slot, value)]];
    const pinnedFormula = (): Sum => {
      const next = moved(problem, numbers, step);
      for (const [at, exact] of values) next[at] = exact;
      return simplify(formulaOf(program, next));
    };
    pins.push({ slot, formula: pinnedFormula });
    // The model says nothing of a formula that has lost a term or a call.
    if (value === 0 && (!slots[slot].factor || slots[slot].factor.argument)) return pins;
  }
}

/** Tries each plan by a real fit: the whole of it, then half, and so on. `weight` is as for `scoreOf`. */
export function snap(start: Fit, sample: Sample, weight = Infinity): Fit {
  let fit = start;
  const refused = new Set<number>();
  for (let round = 0; round < MOST_ROUNDS && refused.size < MOST_REFUSALS && fit.error < Infinity; round++) {
    const pins = planPins(fit.formula, sample, weight, refused);
    if (pins.length === 0) break;
    const before = fit;
    for (let count = pins.length; count > 0 && fit === before; count >>= 1) {
      const trial = fitNumbers(pins[count - 1].formula(), sample, REFIT);
      if (scoreOf(trial, weight) < scoreOf(fit, weight)) fit = trial;
    }
    if (fit === before) refused.add(pins[0].slot);
    else refused.clear();
  }
  return fit;
}
