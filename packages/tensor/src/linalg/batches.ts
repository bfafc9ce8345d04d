import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { hostCall } from '@thalweg/engine';
import { describe } from '../gradients/describe.js';
import { withoutGradient } from '../gradients/tape.js';
import { isTensor } from '../tree.js';
import type { Matrix } from './matrix.js';

export type MatrixShape = readonly [rows: number, columns: number];

export function matrixShape({ shape, rank }: tf.Tensor): MatrixShape {
  return [shape[rank - 2], shape[rank - 1]];
}

export function requireMatrices(caller: string, matrix: tf.Tensor, form: 'square' | 'any'): void {
  if (!isTensor(matrix) || matrix.dtype !== 'float32' || matrix.rank < 2) {
    throw new ThalwegError(
      `${caller}: expected a float32 tensor of shape [..., rows, columns], got ${describe(matrix)}. ` +
        "For nested arrays, import it from '@thalweg/tensor/float64'.",
    );
  }
  const [rows, columns] = matrixShape(matrix);
  if (form === 'square' && rows !== columns) {
    throw new ThalwegError(
      `${caller}: expected square matrices, got ${describe(matrix)}. For a rectangular system, use leastSquares.`,
    );
  }
}

function broadcastBatch(x: tf.Tensor, batch: readonly number[]): tf.Tensor {
  const shape = [...batch, ...matrixShape(x)];
  return tf.util.arraysEqual(x.shape, shape) ? x : tf.broadcastTo(x, shape);
}

/** Checks a system and gives it to `solver` with one batch shape. A vector stands for a single column. */
export function solveSystem(
  caller: string,
  matrix: tf.Tensor,
  sides: tf.Tensor,
  solver: (matrix: tf.Tensor, sides: tf.Tensor) => tf.Tensor,
): tf.Tensor {
  const [rows, columns] = matrixShape(matrix);
  if (!isTensor(sides) || sides.dtype !== 'float32' || sides.shape[Math.max(0, sides.rank - 2)] !== rows) {
    throw new ThalwegError(
      `${caller}: expected float32 right-hand sides of shape [..., ${rows}, k] or [${rows}], got ${describe(sides)}. ` +
        'Each right-hand side is a column.',
    );
  }
  const rank = Math.max(matrix.rank, sides.rank);
  const batch = Array.from({ length: rank - 2 }, (_, axis) => {
    const [left, right] = [matrix, sides].map(({ shape }) => shape.at(axis - rank) ?? 1);
    if (left === right || left === 1 || right === 1) return left === 1 ? right : left;
    throw new ThalwegError(
      `${caller}: the leading axes of the matrices and the right-hand sides must be equal or 1, ` +
        `got ${describe(matrix)} and ${describe(sides)}.`,
    );
  });
  return tf.tidy(() => {
    const asColumns = sides.rank === 1 ? tf.reshape(sides, [rows, 1]) : sides;
    const solution = solver(broadcastBatch(matrix, batch), broadcastBatch(asColumns, batch));
    return sides.rank === 1 ? tf.reshape(solution, [...batch, columns]) : solution;
  });
}

function readMatrix(values: tf.TypedArray, entry: number, [rows, columns]: MatrixShape): number[][] {
  return Array.from({ length: rows }, (_, row) => {
    const start = (entry * rows + row) * columns;
    return Array.from(values.subarray(start, start + columns));
  });
}

function namingEntry<Result>(entry: number, count: number, body: () => Result): Result {
  try {
    return body();
  } catch (cause) {
    if (count === 1 || !(cause instanceof ThalwegError)) throw cause;
    throw new ThalwegError(`${cause.message} This is matrix ${entry} of the batch.`, {
      code: cause.code,
      cause,
    });
  }
}

/** Runs `compute` in float64 on each entry of batches of one shape. The results are constants to any gradient. */
export function mapMatrices(
  caller: string,
  inputs: readonly tf.Tensor[],
  outputs: readonly MatrixShape[],
  compute: (...matrices: Matrix[]) => Matrix[],
): tf.Tensor[] {
  const batch = inputs[0].shape.slice(0, -2);
  const count = tf.util.sizeFromShape(batch);
  const shapes = inputs.map(matrixShape);
  const specs = outputs.map((shape) => ({ shape: [...batch, ...shape], dtype: 'float32' as const }));
  const computeAll = (values: tf.TypedArray[]): Float32Array[] => {
    const results = outputs.map(([rows, columns]) => new Float32Array(count * rows * columns));
    for (let entry = 0; entry < count; entry++) {
      const matrices = shapes.map((shape, index) => readMatrix(values[index], entry, shape));
      for (const [index, result] of namingEntry(entry, count, () => compute(...matrices)).entries()) {
        const [rows, columns] = outputs[index];
        for (const [row, numbers] of result.entries())
          results[index].set(numbers, (entry * rows + row) * columns);
      }
    }
    return results;
  };
  return withoutGradient(() => hostCall(caller, inputs, specs, computeAll));
}

/**
 * Gives NaN for each right-hand side that is not finite, as other tensor operations would, and `solver` the rest.
 * So one diverged chain does not stop the others.
 */
export function passingNaN(sides: Matrix, solver: (finite: Matrix) => Matrix): Matrix {
  const usable = (sides[0] ?? []).map((_, column) => sides.every((row) => Number.isFinite(row[column])));
  if (usable.every(Boolean)) return solver(sides);
  const fill = (matrix: Matrix, filler: number): Matrix =>
    matrix.map((row) => row.map((value, column) => (usable[column] ? value : filler)));
  return fill(solver(fill(sides, 0)), Number.NaN);
}

export function transposeMatrices(x: tf.Tensor): tf.Tensor {
  return tf.transpose(x, [...x.shape.slice(2).keys(), x.rank - 1, x.rank - 2]);
}

/** A Bᵀ. */
export function timesTransposed(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  return tf.matMul(a, b, false, true);
}
