// The formulas that are one step from a given one.
import type { CallName } from '../expression/calls.js';
import {
  allTerms,
  call,
  callOf,
  type Factor,
  replace,
  type Sum,
  scaled,
  type Term,
  term,
  times,
} from '../expression/tree.js';
import { differentiate, measure, problemOf } from '../fitting/linearize.js';
import { evaluate, programOf } from '../fitting/program.js';
import { expansions } from '../fitting/rewrite.js';
import type { Sample } from '../fitting/sample.js';
import { loose } from '../fitting/thaw.js';
import { extent, multiply, rootMeanSquare } from '../fitting/vectors.js';
import { type Library, type Piece, pieceOf } from './library.js';
import { type Match, matchPieces, tangentOf, wavePieces } from './screen.js';

/** A place where a piece can go. */
interface Site {
  /** How the result answers to a small piece there. */
  readonly weights: Float64Array;
  readonly place: (match: Match) => Sum[];
}

const MATCHES_PER_SITE = 4;
const MOST_MATCHES = 12;
const WAVE_SITES = 4;

/** T (1 + εu), T / (1 − εu) and T exp(εu) agree to first order, so one test speaks for all three. */
function productsOf(own: Term, { piece: { factors, values }, amount }: Match): Term[] {
  const [low, high] = extent(values.map((value) => amount * value));
  const part = (share: number): Term => term(loose(amount * share), ...factors);
  const exp = times(own, 1, call('exp', [part(Math.min(1, 3 / Math.max(high, -low)))]));
  if (factors.length === 1 && callOf(factors[0], 'log')) return [exp];
  return [
    exp,
    times(own, 1, call('group', [term(1), part(1)])),
    times(own, 1, call('group', [term(1), part(-Math.min(1, 0.7 / Math.max(high, 0)))], -1)),
  ];
}

/** A call that the formula has may well be wanted in a second place. */
function ownPieces(formula: Sum, sample: Sample): Piece[] {
  const calls = allTerms(formula).flatMap(({ factors }) => factors.filter((factor) => callOf(factor)));
  return calls.flatMap((factor) => pieceOf([factor], sample));
}

/** The formula with one more piece, added to one of its sums or multiplying one of its terms. It must be thawed. */
export function growths(formula: Sum, sample: Sample, library: Library, evidence: number): Sum[] {
  const program = programOf(formula, sample);
  const problem = problemOf(program);
  measure(problem, program.numbers);
  differentiate(problem, program.numbers);
  const tangent = tangentOf(problem.columns, problem.residuals);

  const sites = program.sums.flatMap(({ source, terms, adjoint }): Site[] => [
    {
      weights: adjoint,
      place: ({ piece, amount }) => [
        replace(formula, source, [...source, term(loose(amount), ...piece.factors)]),
      ],
    },
    ...terms.map(({ source: own, product }) => ({
      weights: multiply(adjoint, product).map((value) => value * own.coefficient),
      place: (match: Match) => productsOf(own, match).map((by) => replace(formula, own, [by])),
    })),
  ]);
  if (formula.length > 1) {
    const { adjoint, values } = program.root;
    const whole = term(1, call('group', formula));
    sites.unshift({
      weights: multiply(adjoint, values),
      place: (match) => productsOf(whole, match).map((by) => [by]),
    });
  }
  const constant = { factors: [], values: new Float64Array(sample.rows).fill(1), length: 0 };
  const pieces = [constant, ...library.pieces, ...ownPieces(formula, sample)];
  return sites
    .flatMap(({ weights, place }, i) => {
      const waves =
        i < WAVE_SITES ? wavePieces(library.angles, multiply(weights, tangent.residuals), sample) : [];
      const matches = matchPieces([...pieces, ...waves], weights, tangent, sample, evidence);
      // A site's best comes before another's runner-up, unless it is much worse.
      return matches
        .slice(0, MATCHES_PER_SITE)
        .map((match, rank) => ({ match, place, order: match.change + 2 * rank }));
    })
    .sort((a, b) => a.order - b.order)
    .slice(0, MOST_MATCHES)
    .flatMap(({ match, place }) => place(match));
}

/** Functions that are u near 0, each with the largest |u| to start from. */
const BENDS: readonly (readonly [reach: number, bend: (u: Sum) => Factor])[] = [
  [0.8, (u) => call('asin', u)],
  [1.2, (u) => call('sin', u)],
  [1.5, (u) => call('tanh', u)],
  [1.5, (u) => call('atan', u)],
  [0.8, (u) => call('log', [term(1), ...u])],
  [1, (u) => call('group', [term(-1), term(loose(1), call('exp', u))])],
];

/** f(εu)/ε in place of u, for each bend f. */
function bendsOf(sum: Sum, sample: Sample): Term[] {
  const [low, high] = extent(evaluate(sum, sample));
  return BENDS.map(([reach, bend]) => {
    const scale = reach / Math.max(high, -low);
    return term(1 / scale, bend(scaled(sum, scale)));
  });
}

const LOOKALIKES: Partial<Record<CallName, readonly CallName[]>> = {
  tanh: ['atan', 'sin'],
  atan: ['tanh'],
  asin: ['tan'],
  sin: ['tanh'],
};

/** Factors that are much like this one, but that no fit could reach from it. */
function alternativesTo(factor: Factor, sample: Sample): Factor[] {
  const inner = callOf(factor);
  if (!inner) return [];
  const { name, argument } = inner;
  const { exponent } = factor;
  if (name === 'exp') {
    const size = Math.max(1, 1.5 * Math.max(...extent(evaluate(argument, sample)).map(Math.abs)));
    return [size, -size].map((p) =>
      call('group', [term(1), ...scaled(argument, 1 / p)], loose(p, 'exponent')),
    );
  }
  if (name !== 'group') {
    const others = (LOOKALIKES[name] ?? []).map((other) => call(other, argument, exponent));
    return [...others, call(name, argument, exponent + 1), call(name, argument, -exponent)];
  }
  const [first, ...rest] = argument;
  if (first.factors.length > 0) return [];
  return [
    call('exp', scaled(rest, exponent / first.coefficient)),
    call('group', [first, ...scaled(rest, -0.5)], -2 * exponent),
  ];
}

/** The formula with a part bent, exchanged, multiplied out or dropped. It must be thawed. */
export function changes(formula: Sum, sample: Sample): Sum[] {
  const varying = formula.filter(({ factors }) => factors.length > 0);
  const largest = varying
    .map((own) => ({ own, size: rootMeanSquare(evaluate([own], sample)) }))
    .sort((a, b) => b.size - a.size)
    .slice(0, 2);
  const bent = largest.flatMap(({ own }) => bendsOf([own], sample).map((by) => replace(formula, own, [by])));
  const whole =
    formula.length > 1 ? [...bendsOf(formula, sample), term(1, call('group', formula, 1.01))] : [];
  const local = allTerms(formula).flatMap((own) => {
    const exchanged = own.factors.flatMap((factor) => {
      const others = own.factors.filter((other) => other !== factor);
      const options = [...alternativesTo(factor, sample).map((by) => [by]), ...(callOf(factor) ? [[]] : [])];
      return options.map((by) => [term(own.coefficient, ...others, ...by)]);
    });
    return [[], ...exchanged].map((by) => replace(formula, own, by));
  });
  return [...bent, ...whole.map((own) => [own]), ...local, ...expansions(formula)];
}
