// The pieces that a search may add to a formula. Their numbers are only a start: fitting moves them all.
import { positions } from '../../lists.js';
import { termLength } from '../expression/length.js';
import { call, type Factor, power, type Sum, scaled, type Term, term } from '../expression/tree.js';
import { evaluate } from '../fitting/program.js';
import type { Input, Sample } from '../fitting/sample.js';
import { deviation, mean, medianMagnitude } from '../fitting/vectors.js';

export interface Piece {
  readonly factors: readonly Factor[];
  readonly values: Float64Array;
  readonly length: number;
}

/** The lowest frequency of a sine, of which the others tried are multiples, with its cosines and sines on the rows. */
export interface Angle {
  readonly sum: Sum;
  readonly cosines: Float64Array;
  readonly sines: Float64Array;
}

export interface Library {
  readonly pieces: readonly Piece[];
  readonly angles: readonly Angle[];
}

const MOST_MONOMIALS = 300;
const MOST_OF_OTHER_SORTS = 100;
const MOST_ANGLES = 40;
/** In radians for each deviation of the angle. A peak of a periodogram is about twice as wide. */
const FREQUENCY_STEP = 0.45;

function exponentsFor({ hasTwoValues, hasZero, logs }: Input, isAlone: boolean): number[] {
  if (hasTwoValues) return [1];
  const all = isAlone ? [1, -1, 2, -2, 3, 4, 0.5] : [1, -1, 2, -2];
  return all.filter((exponent) => (exponent > 0 || !hasZero) && (Number.isInteger(exponent) || logs));
}

function shortest(terms: readonly Term[], most: number): Term[] {
  return terms
    .map((own) => ({ own, length: termLength(own) }))
    .sort((a, b) => a.length - b.length)
    .slice(0, most)
    .map(({ own }) => own);
}

/** Products of powers of up to four inputs, shortest first. */
function monomialsOf(inputs: readonly Input[]): Term[] {
  const extend = ({ factors }: Term): Term[] =>
    positions(inputs.length)
      .filter((input) => factors.every(({ base }) => (base as number) < input))
      .flatMap((input) =>
        exponentsFor(inputs[input], false).map((p) => term(1, ...factors, power(input, p))),
      );
  const all = inputs.flatMap((own, input) => exponentsFor(own, true).map((p) => term(1, power(input, p))));
  let level = extend(term(1));
  for (let count = 2; count <= 4; count++) {
    level = shortest(level.flatMap(extend), MOST_MONOMIALS);
    all.push(...level);
  }
  return shortest(all, MOST_MONOMIALS);
}

/** xᵢ − xⱼ, for inputs of a like size, which may be in the same units. */
function differencesOf(inputs: readonly Input[]): Sum[] {
  const sizes = inputs.map(({ values, hasTwoValues }) =>
    hasTwoValues ? Number.NaN : medianMagnitude(values),
  );
  return positions(inputs.length).flatMap((j) =>
    positions(j)
      .filter((i) => Math.abs(Math.log(sizes[i] / sizes[j])) < Math.log(5))
      .map((i) => [term(1, power(i)), term(-1, power(j))]),
  );
}

export function constantPiece({ rows }: Sample): Piece {
  return { factors: [], values: new Float64Array(rows).fill(1), length: 0 };
}

/** The piece, or none if it is constant or not finite. */
export function pieceOf(factors: readonly Factor[], sample: Sample): Piece[] {
  const own = term(1, ...factors);
  const values = evaluate([own], sample);
  const spread = deviation(values);
  return spread > 0 && spread < Infinity ? [{ factors, values, length: termLength(own) }] : [];
}

/** Bends in one input that no power has. */
function curvesOf({ values, isPositive, logs, hasTwoValues }: Input, input: number): Factor[] {
  if (hasTwoValues) return [];
  const x = term(1, power(input));
  const standard = [term(1 / deviation(values), power(input)), term(-mean(values) / deviation(values))];
  return [
    ...(isPositive ? [call('log', [x])] : []),
    ...(logs ? [] : [call('abs', [x])]),
    call('tanh', standard),
    call('exp', [term(-1, call('group', standard, 2))]),
  ];
}

function angleOf(unscaled: Sum, sample: Sample): Angle {
  const sum = scaled(unscaled, FREQUENCY_STEP / deviation(evaluate(unscaled, sample)));
  const values = evaluate(sum, sample);
  return { sum, cosines: values.map(Math.cos), sines: values.map(Math.sin) };
}

export function libraryOf(sample: Sample): Library {
  const { inputs } = sample;
  const monomials = monomialsOf(inputs);
  const differences = differencesOf(inputs);
  const singles = monomials.filter(({ factors }) => factors.length === 1);
  const plain = singles.filter(({ factors }) => factors[0].exponent === 1);
  const units = monomials.filter(({ factors }) => factors.every(({ exponent }) => Math.abs(exponent) === 1));

  const gaps = differences.flatMap((difference) =>
    [term(1), ...singles].flatMap(({ factors }) =>
      [1, 2].map((p) => term(1, ...factors, call('group', difference, p))),
    ),
  );
  // log(1 + u/ū), which a product turns into any power of 1 + u/ū.
  const knees = monomials.slice(0, MOST_OF_OTHER_SORTS / 2).flatMap(({ factors }) => {
    const values = evaluate([term(1, ...factors)], sample);
    const size = medianMagnitude(values) || mean(values);
    const isFit = size > 0 && values.every((value) => value >= 0);
    return isFit ? [term(1, call('log', [term(1), term(1 / size, ...factors)]))] : [];
  });
  const waves = [...plain.map((own) => [own]), ...differences]
    .filter((angle) => deviation(evaluate(angle, sample)) < 2 * Math.PI)
    .flatMap((angle) => [term(1, call('sin', angle)), term(1, call('cos', angle))]);
  const curves = inputs.flatMap(curvesOf).map((factor) => term(1, factor));
  // y log x, which an exponential turns into xʸ.
  const powers = plain
    .filter(({ factors }) => inputs[factors[0].base as number].isPositive)
    .flatMap((x) => plain.map(({ factors }) => term(1, ...factors, call('log', [x]))));
  const others = [gaps, knees, waves, curves, powers].flatMap((sort) => shortest(sort, MOST_OF_OTHER_SORTS));

  const angles = [...plain.map((own) => [own]), ...differences.slice(0, 6), ...monomials.map((own) => [own])];
  const preferred = (sum: Sum): number => Number(sum.length === 1 && !units.includes(sum[0]));
  return {
    pieces: [...monomials, ...others].flatMap(({ factors }) => pieceOf(factors, sample)),
    angles: angles
      .filter((sum, i) => i < plain.length || !plain.includes(sum[0]))
      .sort((a, b) => preferred(a) - preferred(b))
      .slice(0, MOST_ANGLES)
      .map((sum) => angleOf(sum, sample)),
  };
}
