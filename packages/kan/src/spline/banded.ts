/** Added to each diagonal entry, as a share of it, so that equations that depend on each other can be solved. */
const RIDGE = 1e-12;

/** A symmetric positive semi-definite matrix whose entries lie within `reach` of the diagonal. */
export class BandedMatrix {
  readonly #size: number;
  readonly #reach: number;
  readonly #lower: Float64Array;

  constructor(size: number, reach: number) {
    this.#size = size;
    this.#reach = reach;
    this.#lower = new Float64Array(size * (reach + 1));
  }

  #at(row: number, column: number): number {
    return row * (this.#reach + 1) + row - column;
  }

  /** Adds to an entry on or below the diagonal, and so to its mirror image. */
  add(row: number, column: number, value: number): void {
    this.#lower[this.#at(row, column)] += value;
  }

  /** L of A = L Lᵀ. Where a row of A is empty, its pivot is infinite, which makes that unknown 0. */
  #factor(): Float64Array {
    const factor = this.#lower.slice();
    for (let row = 0; row < this.#size; row++) {
      const first = Math.max(0, row - this.#reach);
      for (let column = first; column <= row; column++) {
        let rest = factor[this.#at(row, column)] * (column === row ? 1 + RIDGE : 1);
        for (let j = first; j < column; j++) rest -= factor[this.#at(row, j)] * factor[this.#at(column, j)];
        if (column < row) factor[this.#at(row, column)] = rest / factor[this.#at(column, column)];
        else factor[this.#at(row, row)] = rest > 0 ? Math.sqrt(rest) : Number.POSITIVE_INFINITY;
      }
    }
    return factor;
  }

  /** Overwrites B, which is `[size, columns]` row by row, with the X of A X = B. */
  solve(sides: Float64Array): void {
    const [size, reach, factor] = [this.#size, this.#reach, this.#factor()];
    const columns = sides.length / size;
    const subtract = (row: number, other: number, entry: number): void => {
      for (let c = 0; c < columns; c++) sides[row * columns + c] -= entry * sides[other * columns + c];
    };
    const divide = (row: number): void => {
      const pivot = factor[this.#at(row, row)];
      for (let c = 0; c < columns; c++) sides[row * columns + c] /= pivot;
    };
    for (let row = 0; row < size; row++) {
      for (let j = Math.max(0, row - reach); j < row; j++) subtract(row, j, factor[this.#at(row, j)]);
      divide(row);
    }
    for (let row = size - 1; row >= 0; row--) {
      for (let j = Math.min(size - 1, row + reach); j > row; j--) subtract(row, j, factor[this.#at(j, row)]);
      divide(row);
    }
  }
}
