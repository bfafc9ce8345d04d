// First formulas: g(Σ cₖ pieceₖ), by matching pursuit on g⁻¹ of the target. No fit is needed to find these.
import { positions } from '../../lists.js';
import { call, callOf, power, type Sum, scaled, term } from '../expression/tree.js';
import { fitNumbers } from '../fitting/fit.js';

import { type Sample, sampleOf } from '../fitting/sample.js';
import { loose } from '../fitting/thaw.js';
import { mean, multiply } from '../fitting/vectors.js';
import { constantPiece, type Library, type Piece, pieceOf } from './library.js';
import { matchPieces, tangentOf, wavePieces } from './screen.js';

interface Link {
  readonly inverse: (y: number) => number;
  /** dy over the change in its inverse, which weighs each row so that errors count as they would in y. */
  readonly slope: (y: number) => number;
  readonly apply: (sum: Sum) => Sum;
}

const powerLink = (p: number): Link => ({
  inverse: (y) => y ** (1 / p),
  slope: (y) => Math.abs(y) ** (1 - 1 / p),
  apply: (sum) => [term(1, call('group', sum, p))],
});

const LINKS: readonly Link[] = [
  ...[1, -1, 0.5, -0.5, 2].map(powerLink),
  { inverse: Math.log, slope: (y) => y, apply: (sum) => [term(1, call('exp', sum))] },
  { inverse: Math.exp, slope: (y) => Math.exp(-y), apply: (sum) => [term(1, call('log', sum))] },
  { inverse: (y) => Math.log(y / (1 - y)), slope: (y) => y * (1 - y), apply: logistic },
];

const MOST_PIECES = 5;
const MOST_HEIGHTS = 12;
const EVIDENCE = 40;

function logistic(sum: Sum): Sum {
  return [term(1, call('group', [term(1), term(1, call('exp', scaled(sum, -1)))], -1))];
}

/** The least-squares sum of these pieces, for a target and pieces that are weighted. */
function combine(pieces: readonly Piece[], weights: Float64Array, target: Float64Array): Sum {
  const columns = pieces.map(({ values }) => multiply(weights, values));
  const linear = positions(pieces.length).map((k) => term(1e-100, power(k)));
  const { formula } = fitNumbers(linear, sampleOf(columns, target), { steps: 8 });
  return formula.map(({ coefficient }, k) => term(loose(coefficient), ...pieces[k].factors));
}

/** Takes the best piece each time, and then lets each earlier piece be exchanged for a better one. */
function pursue(
  first: readonly Piece[],
  weights: Float64Array,
  target: Float64Array,
  sample: Sample,
  library: Library,
): Piece[][] {
  const best = (others: readonly Piece[], rival?: Piece): Piece | undefined => {
    const tangent = tangentOf(
      others.map(({ values }) => multiply(weights, values)),
      target,
    );
    const extra = rival ? [rival] : wavePieces(library.angles, multiply(weights, tangent.residuals), sample);
    return matchPieces([...library.pieces, ...extra], weights, tangent, sample, EVIDENCE)[0]?.piece;
  };
  const sets: Piece[][] = [];
  const chosen = [...first];
  while (sets.length < MOST_PIECES) {
    const next = best(chosen);
    if (!next) break;
    chosen.push(next);
    for (let k = first.length; k < chosen.length - 1; k++)
      chosen[k] = best(chosen.toSpliced(k, 1), chosen[k]) ?? chosen[k];
    sets.push([...chosen]);
  }
  return sets;
}

/** y = N/(1 − D) is y = N + y D, which is linear in the pieces of N and D. */
function ratios(weights: Float64Array, sample: Sample, { pieces }: Library): Sum[] {
  const monomials = pieces.filter(({ factors }) => !factors.some((factor) => callOf(factor)));
  const above = [
    constantPiece(sample),
    ...monomials.filter(({ factors }) => factors.every(({ exponent }) => exponent > 0)),
  ];
  const below = monomials.map((piece) => ({ ...piece, values: multiply(piece.values, sample.target) }));
  const target = multiply(weights, sample.target);
  const linear = above.filter(
    ({ factors }) => factors.length < 2 && factors.every(({ exponent }) => exponent === 1),
  );
  const library = { pieces: [...above, ...below], angles: [] };
  const sets = [[], linear].flatMap((first) => pursue(first, weights, target, sample, library));
  return sets.map((chosen) => {
    const terms = combine(chosen, weights, target);
    const side = (own: readonly Piece[]): Sum => terms.filter((_, k) => own.includes(chosen[k]));
    return [term(1, call('group', side(above)), call('group', [term(1), ...scaled(side(below), -1)], -1))];
  });
}

/** Waves whose height is a power of one input. */
function modulatedWaves(sample: Sample, { pieces, angles }: Library): Sum[] {
  const heights = pieces
    .filter(({ factors: [first, second] }) => !second && !callOf(first))
    .slice(0, MOST_HEIGHTS);
  return heights.flatMap(({ factors, values }) => {
    const signal = sample.target.map((y, row) => Math.sign(y * values[row]));
    const [wave] = wavePieces(angles, signal, sample);
    if (!wave) return [];
    const piece = { ...wave, factors: [...factors, ...wave.factors], values: multiply(values, wave.values) };
    return [combine([piece], constantPiece(sample).values, sample.target)];
  });
}

export function starts(sample: Sample, library: Library): Sum[] {
  const { target, inputs, knee = Infinity } = sample;
  const sign = mean(target) < 0 ? -1 : 1;
  const emphasis = target.map((y) => 1 / Math.hypot(y / knee, 1));
  const constant = constantPiece(sample);
  const logs = inputs.flatMap(({ isPositive }, input) =>
    isPositive ? pieceOf([call('log', [term(1, power(input))])], sample) : [],
  );
  const linked = LINKS.flatMap(({ inverse, slope, apply }) => {
    const weights = emphasis.map((own, row) => own * slope(sign * target[row]));
    const inner = weights.map((weight, row) => weight * inverse(sign * target[row]));
    if (!inner.every(Number.isFinite)) return [];
    // In logs, a product of powers is a sum, so it comes free.
    const firsts = inverse === Math.log ? [[constant], [constant, ...logs]] : [[constant]];
    return firsts
      .flatMap((first) => [first, ...pursue(first, weights, inner, sample, library)])
      .map((chosen) => scaled(apply(combine(chosen, weights, inner)), sign));
  });
  const changesSign = target.some((y) => sign * y < 0);
  return [
    ...linked,
    ...ratios(emphasis, sample, library),
    ...(changesSign ? modulatedWaves(sample, library) : []),
  ];
}
