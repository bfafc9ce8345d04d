import { component } from '../mixture/component.js';
import type { Mixture } from '../mixture/mixture.js';
import { type Rows, zeroRows } from '../numeric/rows.js';
import { applyFactor, invertFactor, multiplyFactors } from '../numeric/triangular.js';
import type { Layout } from '../table/fields.js';

/** Inputs are clipped here, far beyond any mass, to keep float32 finite. */
const FARTHEST = 1e4;

/** What the network and the chains see of a row: its numbers whitened, and then its categories one-hot. */
export interface Inputs {
  readonly width: number;
  /** How many of the inputs are numbers. */
  readonly numbers: number;
  /** How many inputs each column of categories has. */
  readonly levelCounts: readonly number[];
  /** The inputs of rows without gaps, padded with zeros to `count` rows. */
  encode(rows: Rows, count?: number): Float32Array;
  /** The rows that have these inputs. */
  decode(inputs: Float32Array): Rows;
  /** The same mixture, over whitened numbers. */
  whiten(mixture: Mixture): Mixture;
}

/** `correlation` is the Cholesky factor of the correlations of the layout's measures. */
export function inputsOf({ measures, choices }: Layout, correlation: Float64Array): Inputs {
  const numbers = measures.length;
  const inverse = invertFactor(correlation, numbers);
  const starts = [numbers];
  for (const [j, { levels }] of choices.entries()) starts.push(starts[j] + levels.length);
  const width = starts[choices.length];
  return {
    width,
    numbers,
    levelCounts: choices.map(({ levels }) => levels.length),
    encode(rows, count = rows.count) {
      const { values } = rows;
      const inputs = new Float32Array(count * width);
      for (let row = 0; row < rows.count; row++) {
        const at = row * rows.width;
        for (let i = 0; i < numbers; i++) {
          let z = 0;
          for (let j = 0; j <= i; j++) z += inverse[i * numbers + j] * values[at + j];
          inputs[row * width + i] = Math.max(-FARTHEST, Math.min(FARTHEST, z));
        }
        for (let j = 0; j < choices.length; j++)
          inputs[row * width + starts[j] + values[at + numbers + j]] = 1;
      }
      return inputs;
    },
    decode(inputs) {
      const rows = zeroRows(inputs.length / width, numbers + choices.length);
      for (let row = 0; row < rows.count; row++) {
        const own = inputs.subarray(row * width, (row + 1) * width);
        const levels = choices.map((_, j) =>
          own.subarray(starts[j], starts[j + 1]).findIndex((x) => x > 0.5),
        );
        rows.values.set([...own.subarray(0, numbers), ...levels], row * rows.width);
      }
      return applyFactor(correlation, rows);
    },
    whiten: (mixture) =>
      mixture.map(({ weight, mean, factor, chances }) => {
        const { values } = applyFactor(inverse, { count: 1, width: numbers, values: mean });
        return component(weight, values, multiplyFactors(inverse, factor, numbers), chances);
      }),
  };
}
