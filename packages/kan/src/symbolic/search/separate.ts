// Where a formula is f(xᵢ) g(x) or f(xᵢ) + g(x), f is a single curve, as on the edge of a KAN, and can be sought afresh.
import { positions } from '../../lists.js';
import { call, callOf, type Factor, inputsOf, type Sum, type Term, term, times } from '../expression/tree.js';
import { evaluate } from '../fitting/program.js';
import { type Sample, withTarget } from '../fitting/sample.js';
import type { Library } from './library.js';
import { starts } from './starts.js';

const readsOnly = (sum: Sum, input: number): boolean => inputsOf(sum).join() === String(input);
const hasCall = (sum: Sum): boolean => sum.some(({ factors }) => factors.some((factor) => callOf(factor)));

/** The formula with other curves in place of each such f that has grown beyond powers. */
export function separations(formula: Sum, sample: Sample, { pieces, angles }: Library): Sum[] {
  if (inputsOf(formula).length < 2) return [];
  return positions(sample.inputs.length).flatMap((input) => {
    const curvesFor = (rest: Sum, without: (y: number, value: number) => number): Sum[] => {
      const target = evaluate(rest, sample).map((value, row) => without(sample.target[row], value));
      if (!target.every(Number.isFinite)) return [];
      return starts(withTarget(sample, target), {
        pieces: pieces.filter(({ factors }) => readsOnly([term(1, ...factors)], input)),
        angles: angles.filter(({ sum }) => readsOnly(sum, input)),
      });
    };
    if (formula.length > 1) {
      const isOwn = (own: Term): boolean => readsOnly([own], input);
      const rest = formula.filter((own) => !isOwn(own));
      if (!hasCall(formula.filter(isOwn))) return [];
      return curvesFor(rest, (y, value) => y - value).map((curve) => [...rest, ...curve]);
    }
    const isOwn = (factor: Factor): boolean => readsOnly([term(1, factor)], input);
    const [{ factors }] = formula;
    const rest = term(1, ...factors.filter((factor) => !isOwn(factor)));
    if (!hasCall([term(1, ...factors.filter(isOwn))])) return [];
    return curvesFor([rest], (y, value) => y / value).map((curve) => [times(rest, 1, call('group', curve))]);
  });
}
