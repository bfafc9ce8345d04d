// The formulas that are one step from a given one.
import { CALLS, type CallName } from '../expression/calls.js';
import {
  allTerms,
  type Call,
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
import { extent, mean, multiply, rootMeanSquare } from '../fitting/vectors.js';
import { constantPiece, type Library, type Piece, pieceOf } from './library.js';
import { type Match, matchPieces, tangentOf, wavePieces } from './screen.js';

/** A place where a piece can go. */
interface Site {
  /** How the result answers to a small piece there. */
  readonly weights: Float64Array;
  readonly pieces: readonly Piece[];
  readonly hasWaves: boolean;
  readonly place: (match: Match) => Sum[];
}

const MATCHES_PER_SITE = 4;
const MOST_MATCHES = 12;
const WAVE_SITES = 3;

/** T (1 + εu), T / (1 − εu) and T exp(εu) agree to first order, so one test speaks for all three. */
function productsOf(own: Term, { piece: { factors, values }, amount }: Match): Term[] {
  const [low, high] = extent(values.map((value) => amount * value));
  const part = (share: number): Term => term(loose(amount * share), ...factors);
  const exp = times(own, 1, call('exp', [part(Math.min(1, 3 / Math.max(high, -low)))]));
  if (factors.length === 1 && callOf(factors[0], 'log')) return [exp];
  return [
    exp,
    times(own, 1, call('group', [term(loose(1)), part(1)])),
    times(own, 1, call('group', [term(loose(1)), part(-Math.min(1, 0.7 / Math.max(high, 0)))], -1)),
  ];
}

/** A call that the formula has may well be wanted in a second place. */
function ownPieces(formula: Sum, sample: Sample): Piece[] {
  const calls = allTerms(formula).flatMap(({ factors }) => factors.filter((factor) => callOf(factor)));
  return calls.flatMap((factor) => pieceOf([factor], sample));
}

/** The formula with one more piece, added to a sum, multiplying a term or in place of a factor. It must be thawed. */
export function growths(formula: Sum, sample: Sample, library: Library, evidence: number): Sum[] {
  const program = programOf(formula, sample);
  const problem = problemOf(program);
  measure(problem, program.numbers);
  differentiate(problem, program.numbers);
  const tangent = tangentOf(problem.columns, problem.residuals);

  const pieces = [constantPiece(sample), ...library.pieces, ...ownPieces(formula, sample)];
  const sites = program.sums.flatMap(({ source, terms, adjoint }, depth): Site[] => [
    {
      weights: adjoint,
      pieces,
      hasWaves: depth < WAVE_SITES,
      place: ({ piece, amount }) => [
        replace(formula, source, [...source, term(loose(amount), ...piece.factors)]),
      ],
    },
    ...terms.map(({ source: own, product }, i) => ({
      weights: multiply(adjoint, product).map((value) => value * own.coefficient),
      pieces,
      hasWaves: depth === 0 && i < WAVE_SITES,
      place: (match: Match) => productsOf(own, match).map((by) => replace(formula, own, [by])),
    })),
  ]);
  const { adjoint, values, terms } = program.root;
  if (formula.length > 1) {
    const place = (match: Match): Sum[] =>
      productsOf(term(1, call('group', formula)), match).map((by) => [by]);
    sites.push({ weights: multiply(adjoint, values), pieces, hasWaves: true, place });
  }
  const simple = pieces.filter(({ factors }) => factors.length < 2);
  for (const { source: own } of terms) {
    // A positive input's power needs no site: its exponent is free, and can go to 0.
    for (const factor of own.factors.filter(
      ({ base }) => typeof base !== 'number' || !sample.inputs[base].logs,
    )) {
      const rest = term(own.coefficient, ...own.factors.filter((other) => other !== factor));
      const place = ({ piece, amount }: Match): Sum[] =>
        [
          times(rest, loose(amount), ...piece.factors),
          times(rest, 1, call('group', [term(loose(1), factor), term(loose(amount), ...piece.factors)])),
        ].map((by) => replace(formula, own, [by]));
      const weights = multiply(adjoint, evaluate([rest], sample));
      sites.push({ weights, pieces: simple, hasWaves: sample.inputs.length < 3, place });
    }
  }
  return sites
    .flatMap(({ weights, pieces: own, hasWaves, place }) => {
      const waves = hasWaves ? wavePieces(library.angles, multiply(weights, tangent.residuals), sample) : [];
      const matches = matchPieces([...own, ...waves], weights, tangent, sample, evidence);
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
  [0.8, (u) => call('group', [term(1, call('group', u), call('group', [term(1), ...u], -1))])],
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

/** The call as its Taylor polynomials of degree 1 and 2, about the mean of its argument. */
function straightened({ name, argument }: Call, exponent: number, sample: Sample): Factor[] {
  const { value, slope } = CALLS[name];
  const centre = mean(evaluate(argument, sample));
  const slopeAt = (u: number): number => slope(u, value(u));
  const bend = (slopeAt(centre + 1e-4) - slopeAt(centre - 1e-4)) / 2e-4;
  const offset = [...argument, term(-centre)];
  const line = [term(value(centre)), ...scaled(offset, slopeAt(centre))];
  const vertex = slopeAt(centre) / bend;
  const parabola = [
    term(value(centre) - (slopeAt(centre) * vertex) / 2),
    term(bend / 2, call('group', [...offset, term(vertex)], 2)),
  ];
  return [line, parabola].map((sum) => call('group', sum, exponent));
}

/** Factors that are much like this one, but that no fit could reach from it. */
function alternativesTo(factor: Factor, sample: Sample): Factor[] {
  const inner = callOf(factor);
  if (!inner) return [];
  const { name, argument } = inner;
  const { exponent } = factor;
  if (name === 'exp') {
    const size = Math.max(1, 1.5 * Math.max(...extent(evaluate(argument, sample)).map(Math.abs)));
    const limit = (p: number): Factor =>
      call('group', [term(1), ...scaled(argument, 1 / p)], loose(p, 'exponent'));
    return [limit(size), limit(-size), straightened(inner, exponent, sample)[0]];
  }
  if (name !== 'group') {
    const others = (LOOKALIKES[name] ?? []).map((other) => call(other, argument, exponent));
    const powers = [exponent + 1, -exponent].map((other) => call(name, argument, other));
    return [...others, ...powers, ...straightened(inner, exponent, sample)];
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
