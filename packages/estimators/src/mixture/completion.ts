import { pickByWeight } from '../numeric/random.js';
import { type Rows, sliceRows } from '../numeric/rows.js';
import { Conditional } from './conditional.js';
import { forEachRow, type Mixture, type Noise } from './mixture.js';

/** For each column, its mean alone if it holds numbers, and else the probability of each category. */
export type Expectation = Float64Array[];

/** q(gaps | the rest of a row) is again a mixture, with the components' `shares` in the row as its weights. */
export interface Completer {
  sharesOf(row: Float64Array): Float64Array;
  /** Fills `into` with copies of the row, whose gaps hold the draws that the noise stands for. */
  draw(row: Float64Array, shares: ArrayLike<number>, noise: Noise, into: Rows): void;
  expect(row: Float64Array, shares: ArrayLike<number>): Expectation;
}

export function sliceNoise({ choices, rows }: Noise, start: number, end: number): Noise {
  return { choices: choices.subarray(start, end), rows: sliceRows(rows, start, end) };
}

export function completer(mixture: Mixture): Completer {
  const width = mixture[0].mean.length;
  const conditionals = mixture.map(() => new Conditional(width));
  const isSet = new Uint8Array(mixture.length);
  return {
    sharesOf(values) {
      const result = new Float64Array(mixture.length);
      forEachRow(mixture, { count: 1, width: values.length, values }, (_, __, shares) => result.set(shares));
      return result;
    },
    draw(row, shares, noise, { count, values }) {
      isSet.fill(0);
      for (let draw = 0; draw < count; draw++) {
        const k = pickByWeight(shares, 1, noise.choices[draw]);
        const at = draw * row.length;
        for (let i = 0; i < row.length; i++) {
          const chance = noise.rows.values[at + i];
          if (!Number.isNaN(row[i])) values[at + i] = row[i];
          else values[at + i] = i < width ? chance : pickByWeight(mixture[k].chances[i - width], 1, chance);
        }
        if (!isSet[k]) conditionals[k].set(mixture[k], row, 0);
        isSet[k] = 1;
        conditionals[k].draw(mixture[k], values, at);
      }
    },
    expect(row, shares) {
      const expected = Array.from(
        row,
        (_, i) => new Float64Array(i < width ? 1 : mixture[0].chances[i - width].length),
      );
      for (const [k, part] of mixture.entries()) {
        if (shares[k] === 0) continue;
        conditionals[k].set(part, row, 0);
        for (let i = 0; i < width; i++)
          expected[i][0] += shares[k] * (part.mean[i] + conditionals[k].centred[i]);
        for (const [j, chances] of part.chances.entries()) {
          for (let level = 0; level < chances.length; level++)
            expected[width + j][level] += shares[k] * chances[level];
        }
      }
      return expected;
    },
  };
}
