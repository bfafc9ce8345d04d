/** Σ aₖ bₖ for k < count. */
function partialDot(a: Float64Array, b: Float64Array, count: number): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += a[k] * b[k];
  return sum;
}

/** Finds the columns before `top` of the four rows from `top` on. One pass over each finished row serves all four. */
function eliminateFourRows(rows: readonly Float64Array[], top: number): void {
  const [a, b, c, d] = rows.slice(top, top + 4);
  for (let j = 0; j < top; j++) {
    const done = rows[j];
    let restA = a[j];
    let restB = b[j];
    let restC = c[j];
    let restD = d[j];
    for (let k = 0; k < j; k++) {
      const value = done[k];
      restA -= a[k] * value;
      restB -= b[k] * value;
      restC -= c[k] * value;
      restD -= d[k] * value;
    }
    a[j] = restA / done[j];
    b[j] = restB / done[j];
    c[j] = restC / done[j];
    d[j] = restD / done[j];
  }
}

/**
 * The x with A x = b, or undefined if A is not positive definite to working precision. It overwrites `rows`, the lower
 * triangle of A, with the Cholesky factor, and b with x. Every trial step pays for one, so unlike the general
 * `cholesky` it neither checks nor copies.
 */
export function solvePositiveDefinite(
  rows: readonly Float64Array[],
  b: Float64Array,
): Float64Array | undefined {
  let known = 0;
  for (const [i, row] of rows.entries()) {
    if (i % 4 === 0) {
      known = i + 4 <= rows.length ? i : 0;
      if (known > 0) eliminateFourRows(rows, i);
    }
    for (let j = known; j < i; j++) row[j] = (row[j] - partialDot(row, rows[j], j)) / rows[j][j];
    const pivot = row[i] - partialDot(row, row, i);
    if (!(pivot > rows.length * Number.EPSILON * row[i])) return undefined;
    row[i] = Math.sqrt(pivot);
    b[i] = (b[i] - partialDot(row, b, i)) / row[i];
  }
  for (let i = rows.length - 1; i >= 0; i--) {
    b[i] /= rows[i][i];
    for (let j = 0; j < i; j++) b[j] -= rows[i][j] * b[i];
  }
  return b;
}
