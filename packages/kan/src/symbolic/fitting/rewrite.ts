// Other ways to write the same function. Which one is shortest shows only once its numbers are snapped.
import { simplify } from '../expression/simplify.js';
import {
  allTerms,
  baseKey,
  type Call,
  call,
  callOf,
  type Factor,
  mapArguments,
  power,
  raised,
  replace,
  type Sum,
  scaled,
  type Term,
  term,
  times,
} from '../expression/tree.js';
import { type Fit, fitNumbers, scoreOf } from './fit.js';
import { evaluate } from './program.js';
import type { Sample } from './sample.js';
import { snap } from './snap.js';
import { medianMagnitude } from './vectors.js';

const MOST_ROUNDS = 8;
/** A formula this short is cheap to snap in many forms. */
const SHORT_LENGTH = 60;

function positivePowers({ factors }: Term, { inputs }: Sample): Factor[] {
  return factors.filter(({ base }) => typeof base === 'number' && inputs[base].isPositive);
}

/** T (u + v)ᵖ = T dᵖ (u/d + v/d)ᵖ. */
function divideGroup(own: Term, factor: Factor, terms: Sum, by: Term): Term {
  const { exponent } = factor;
  const size = Number.isInteger(exponent) ? by.coefficient : Math.abs(by.coefficient);
  const divided = terms.map((inner) =>
    term(inner.coefficient / size, ...inner.factors, ...raised(by.factors, -1)),
  );
  const others = own.factors.filter((other) => other !== factor);
  const coefficient = own.coefficient * size ** exponent;
  return term(coefficient, ...others, ...raised(by.factors, exponent), call('group', divided, exponent));
}

/**
 * Divides each group by its largest term, which goes first. Otherwise a group and its term could trade any scale, and
 * neither's numbers would mean anything.
 */
export function normalize(formula: Sum, sample: Sample): Sum {
  const visit = (sum: Sum): Sum =>
    sum.map((outer) => {
      const own = mapArguments(outer, visit);
      return own.factors.reduce((result, factor) => {
        const terms = callOf(factor, 'group')?.argument;
        if (!terms?.length) return result;
        const sizes = terms.map((inner) => medianMagnitude(evaluate([inner], sample)));
        const largest = terms[Math.max(0, sizes.indexOf(Math.max(...sizes)))];
        const ordered = [largest, ...terms.filter((inner) => inner !== largest)];
        return divideGroup(
          result,
          factor,
          ordered,
          term(largest.coefficient, ...positivePowers(largest, sample)),
        );
      }, own);
    });
  return simplify(visit(simplify(formula)));
}

/** What a group might be divided by: one of its terms, its common denominator, or the inverse of what is outside. */
function divisorsOf(own: Term, { base, exponent }: Factor, sample: Sample): Term[] {
  const terms = (base as Call).argument;
  const outside = raised(positivePowers(own, sample), -1 / exponent);
  const outsideSize = Math.abs(own.coefficient) ** (-1 / exponent);
  const least = sample.inputs.flatMap(({ isPositive }, input) => {
    const exponents = terms.map(
      ({ factors }) => factors.find((factor) => factor.base === input)?.exponent ?? 0,
    );
    return isPositive && Math.min(...exponents) !== 0 ? [power(input, Math.min(...exponents))] : [];
  });
  return [
    ...terms.flatMap((inner) => [
      term(inner.coefficient),
      term(inner.coefficient, ...positivePowers(inner, sample)),
    ]),
    ...[...outside, ...least].map((factor) => term(1, factor)),
    ...[1, -1, outsideSize].flatMap((size) => [term(size), term(size, ...outside), term(size, ...least)]),
  ];
}

/** T (u + v) = T u + T v, for each group that allows it. */
export function expansions(formula: Sum): Sum[] {
  return allTerms(formula).flatMap((own) =>
    own.factors.flatMap((factor) => {
      const group = factor.exponent === 1 && callOf(factor, 'group');
      const others = own.factors.filter((other) => other !== factor);
      return group ? [replace(formula, own, scaled(group.argument, own.coefficient, ...others))] : [];
    }),
  );
}

/** f u + f v + w = f (u + v) + w, for each f that terms of a sum share. */
function factorings(formula: Sum): Sum[] {
  const inner = allTerms(formula).flatMap(({ factors }) => factors.flatMap((factor) => callOf(factor) ?? []));
  const same = (a: Factor, b: Factor): boolean =>
    a.exponent === b.exponent && baseKey(a.base) === baseKey(b.base);
  return [formula, ...inner.map(({ argument }) => argument)].flatMap((sum) =>
    sum.flatMap((own) =>
      own.factors.flatMap((factor) => {
        const sharing = sum.filter(({ factors }) => factors.some((other) => same(factor, other)));
        if (sharing.length < 2 || sharing[0] !== own) return [];
        const common = own.factors.filter((a) =>
          sharing.every(({ factors }) => factors.some((b) => same(a, b))),
        );
        const rest = scaled(sharing, 1 / own.coefficient, ...raised(common, -1));
        const joined = times(term(own.coefficient, ...common), 1, call('group', rest));
        return [replace(formula, sum, [joined, ...sum.filter((other) => !sharing.includes(other))])];
      }),
    ),
  );
}

function rewrites(formula: Sum, sample: Sample): Sum[] {
  const divisions = allTerms(formula).flatMap((own) =>
    own.factors.flatMap((factor) => {
      const group = callOf(factor, 'group');
      if (!group) return [];
      const divisors = divisorsOf(own, factor, sample);
      return divisors.map((by) => replace(formula, own, [divideGroup(own, factor, group.argument, by)]));
    }),
  );
  return [...divisions, ...expansions(formula), ...factorings(formula)].map(simplify);
}

/** Snaps, and climbs through rewrites while they shorten the description. */
export function shorten(start: Fit, sample: Sample): Fit {
  let fit = snap(start, sample);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = fit;
    const forms = rewrites(fit.formula, sample).map((formula) => fitNumbers(formula, sample, { steps: 0 }));
    for (const form of forms
      .sort((a, b) => scoreOf(a) - scoreOf(b))
      .slice(0, fit.length < SHORT_LENGTH ? 24 : 3)) {
      const trial = snap(form, sample);
      if (scoreOf(trial) < scoreOf(fit) - 0.01) fit = trial;
    }
    if (fit === before) break;
  }
  return fit;
}
