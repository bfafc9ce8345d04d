import { requireFraction, requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { type Matrix, requireMatrix, requireRightHandSides, transposed, widthOf } from './matrix.js';
import { pivotedQr, type Qr } from './qr.js';
import { substitute } from './triangular.js';

/** The options of {@link leastSquares}. */
export interface LeastSquaresOptions {
  /** The weight λ of the penalty ‖X‖². Default 0. */
  ridge?: number;
  /**
   * A column counts as dependent if at most this share of its length lies outside the span of the others.
   * The default is the rounding error of the inputs' type.
   */
  tolerance?: number;
}

export function resolveLeastSquaresOptions(
  options: LeastSquaresOptions,
  defaultTolerance: number,
): Required<LeastSquaresOptions> {
  const { ridge = 0, tolerance = defaultTolerance, ...unknown } = options;
  requireNoOtherOptions('leastSquares', unknown);
  requireNonNegative('leastSquares', { ridge });
  requireFraction('leastSquares', { tolerance });
  return { ridge, tolerance };
}

type LinearMap = (vector: readonly number[]) => number[];

/** The products of A⁺ and of its transpose with a vector. */
export interface PseudoInverse {
  readonly rank: number;
  readonly apply: LinearMap;
  readonly applyTransposed: LinearMap;
}

function reorder(vector: readonly number[], order: readonly number[]): number[] {
  return order.map((index) => vector[index]);
}

function restoreOrder(vector: readonly number[], order: readonly number[]): number[] {
  const result = [...vector];
  for (const [position, index] of order.entries()) result[index] = vector[position];
  return result;
}

/** R⁺. If R is wider than it is tall, Rᵀ has independent columns, and a second QR inverts that. */
function invertFactor({ rank, order, r }: Qr): Omit<PseudoInverse, 'rank'> {
  if (rank < order.length) {
    const { apply, applyTransposed } = pseudoInverse(r, order.length, 0);
    return { apply: applyTransposed, applyTransposed: apply };
  }
  const substitution =
    (transpose: boolean): LinearMap =>
    (vector) =>
      substitute(r, transposed([vector]), { lower: false, transpose }).flat();
  return { apply: substitution(false), applyTransposed: substitution(true) };
}

/** A⁺ = Π R⁺ Qᵀ, for the matrix with these `columns`, each of `height` entries. */
export function pseudoInverse(columns: Matrix, height: number, tolerance: number): PseudoInverse {
  const qr = pivotedQr(columns, height, tolerance);
  const factor = invertFactor(qr);
  return {
    rank: qr.rank,
    apply: (vector) => restoreOrder(factor.apply(qr.project(vector)), qr.order),
    applyTransposed: (vector) => qr.expand(factor.applyTransposed(reorder(vector, qr.order))),
  };
}

/**
 * The X of shape `[n, k]` that minimises ‖A X − B‖² + λ ‖X‖², for A of shape `[m, n]` and B of shape `[m, k]`.
 * If several do, because the columns of A are dependent or outnumber its rows, it is the one of least norm.
 */
export function leastSquares(
  matrix: Matrix,
  rightHandSides: Matrix,
  options: LeastSquaresOptions = {},
): number[][] {
  requireMatrix('leastSquares', 'matrix', matrix);
  requireRightHandSides('leastSquares', matrix, rightHandSides);
  const width = widthOf(matrix);
  const rounding = 16 * Number.EPSILON * Math.max(matrix.length, width);
  const { ridge, tolerance } = resolveLeastSquaresOptions(options, rounding);

  // The penalty is the residual of the further equations √λ X = 0.
  const zeros = Array<number>(ridge > 0 ? width : 0).fill(0);
  const columns = transposed(matrix).map((column, j) =>
    ridge > 0 ? column.concat(zeros.with(j, Math.sqrt(ridge))) : column,
  );
  const { apply } = pseudoInverse(columns, matrix.length + zeros.length, tolerance);
  const solutions = transposed(rightHandSides).map((side) => apply(side.concat(zeros)));
  return transposed(solutions, width);
}
