// First formulas: g(Σ cₖ pieceₖ), by matching pursuit on g⁻¹ of the target. No fit is needed to find these.
import { positions } from '../../lists.js';
import { call, power, type Sum, scaled, term } from '../expression/tree.js';
import { fitNumbers } from '../fitting/fit.js';
import { evaluate } from '../fitting/program.js';
import { type Sample, sampleOf } from '../fitting/sample.js';
import { loose } from '../fitting/thaw.js';
import { mean, multiply } from '../fitting/vectors.js';
import type { Library, Piece } from './library.js';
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
): Sum[] {
  const best = (others: readonly Piece[]): Piece | undefined => {
    const tangent = tangentOf(
      others.map(({ values }) => multiply(weights, values)),
      target,
    );
    const waves = wavePieces(library.angles, multiply(weights, tangent.residuals), sample);
    return matchPieces([...library.pieces, ...waves], weights, tangent, sample, EVIDENCE)[0]?.piece;
  };
  const sums: Sum[] = [];
  const chosen = [...first];
  for (let next = best(chosen); next && sums.length < MOST_PIECES; next = best(chosen)) {
    chosen.push(next);
    for (let k = first.length; k < chosen.length - 1; k++)
      chosen[k] = best(chosen.toSpliced(k, 1)) ?? chosen[k];
    sums.push(combine(chosen, weights, target));
  }
  return sums;
}

export function starts(sample: Sample, library: Library): Sum[] {
  const { target, inputs, knee = 1 } = sample;
  const sign = mean(target) < 0 ? -1 : 1;
  const constant = { factors: [], values: evaluate([term(1)], sample), length: 0 };
  const logs = inputs.flatMap(({ isPositive, logs: values }, input) =>
    isPositive && values ? [{ factors: [call('log', [term(1, power(input))])], values, length: 0 }] : [],
  );
  const sums = LINKS.flatMap(({ inverse, slope, apply }) => {
    const weights = target.map((y) => slope(sign * y) / Math.hypot(y, knee));
    const inner = multiply(
      weights,
      target.map((y) => inverse(sign * y)),
    );
    if (!inner.every(Number.isFinite)) return [];
    // In logs, a product of powers is a sum, so it comes free.
    const firsts = inverse === Math.log ? [[constant], [constant, ...logs]] : [[constant]];
    return firsts.flatMap((first) =>
      [combine(first, weights, inner), ...pursue(first, weights, inner, sample, library)].map(apply),
    );
  });
  return sums.map((sum) => scaled(sum, sign));
}
