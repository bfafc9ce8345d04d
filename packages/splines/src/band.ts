/** A pivot below this share of its diagonal entry has lost all but a few digits. */
const SMALLEST_PIVOT = 1e-12;

/** The normal equations AᵀA X = AᵀB of a least-squares problem whose rows each reach over few unknowns. */
export class BandedNormalEquations {
  /** Entry (i, j) of the lower triangle is at `reach · (i + 1) + j`. */
  readonly #band: Float64Array;
  readonly #reach: number;
  readonly #sides: number[][];

  /** `reach` is the furthest apart that two unknowns of one row are. */
  constructor(unknowns: number, reach: number, width: number) {
    this.#band = new Float64Array(unknowns * (reach + 1));
    this.#reach = reach;
    this.#sides = Array.from({ length: unknowns }, () => Array<number>(width).fill(0));
  }

  /** Adds the row Σ values[a] · X[first + offsets[a]] = target. The offsets ascend. */
  add(first: number, offsets: readonly number[], values: ArrayLike<number>, target: readonly number[]): void {
    for (let a = 0; a < offsets.length; a++) {
      const i = first + offsets[a];
      const start = this.#reach * (i + 1) + first;
      for (let b = 0; b <= a; b++) this.#band[start + offsets[b]] += values[a] * values[b];
      for (let c = 0; c < target.length; c++) this.#sides[i][c] += values[a] * target[c];
    }
  }

  /** Solves in place by Cholesky's method. Gives X, or the index of an unknown that the rows do not determine. */
  solve(): number[][] | number {
    const [band, reach, x] = [this.#band, this.#reach, this.#sides];
    const start = (i: number): number => reach * (i + 1);
    const eliminate = (row: number[], factor: number, other: readonly number[]): void => {
      for (let c = 0; c < row.length; c++) row[c] -= factor * other[c];
    };
    for (let i = 0; i < x.length; i++) {
      const [row, first] = [start(i), Math.max(0, i - reach)];
      for (let j = first; j <= i; j++) {
        const other = start(j);
        let sum = band[row + j];
        for (let k = first; k < j; k++) sum -= band[row + k] * band[other + k];
        if (j === i && !(sum > SMALLEST_PIVOT * band[row + i])) return i;
        band[row + j] = j === i ? Math.sqrt(sum) : sum / band[other + j];
        if (j < i) eliminate(x[i], band[row + j], x[j]);
      }
      x[i] = x[i].map((value) => value / band[row + i]);
    }
    for (let i = x.length - 1; i >= 0; i--) {
      x[i] = x[i].map((value) => value / band[start(i) + i]);
      for (let j = Math.max(0, i - reach); j < i; j++) eliminate(x[j], band[start(i) + j], x[i]);
    }
    return x;
  }
}
