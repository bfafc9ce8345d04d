// The mass matrix M of a sampler, over the d coordinates of a flattened event.
import * as tf from '@tensorflow/tfjs-core';
import { type Key, type MatrixLike, ThalwegError, type VectorLike } from '@thalweg/core';
import { requirePositive, toArrays } from '@thalweg/core/internal';
import { normal } from '@thalweg/tensor';
import { cholesky, solveTriangular } from '@thalweg/tensor/float64';
import { describeValue } from '@thalweg/tensor/internal';
import { asRows, dot } from '../chains.js';

/** M⁻¹, which should be near the target's covariance: one number for all coordinates, a diagonal, or a matrix. */
export type InverseMass = number | VectorLike | MatrixLike;

/** Both are `[d]` if it is diagonal, and else `[d, d]`. */
export interface Mass {
  readonly inverse: tf.Tensor;
  /** An R with Rᵀ R = M. */
  readonly root: tf.Tensor;
}

/** Without a mass, these use the identity. */
export interface Kinetics {
  /** Draws p from N(0, M). */
  momentum(key: Key, shape: readonly number[]): tf.Tensor;
  /** M⁻¹p. */
  velocity(momentum: tf.Tensor): tf.Tensor;
  /** ½ pᵀM⁻¹p. */
  kinetic(momentum: tf.Tensor): tf.Tensor;
}

function times(x: tf.Tensor, matrix: tf.Tensor | undefined): tf.Tensor {
  if (!matrix || x.size === 0) return x;
  return tf.reshape((matrix.rank === 1 ? tf.mul : tf.matMul)(asRows(x), matrix), x.shape);
}

export function kineticsOf(mass: Mass | undefined): Kinetics {
  const velocity = (momentum: tf.Tensor): tf.Tensor => times(momentum, mass?.inverse);
  return {
    momentum: (key, shape) => times(normal(key, shape), mass?.root),
    velocity,
    kinetic: (momentum) => tf.mul(0.5, dot(momentum, velocity(momentum))),
  };
}

/** R = L⁻¹, where L Lᵀ = M⁻¹. It throws unless M⁻¹ is symmetric and positive definite. */
export function rootOf(inverse: number[][]): number[][] {
  const identity = inverse.map((row, i) => row.map((_, j) => Number(i === j)));
  return solveTriangular(cholesky(inverse), identity, { lower: true });
}

export interface GivenMass {
  readonly isDense: boolean;
  /** The mass for so many coordinates. A diagonal one is made a matrix if `dense`. */
  build(dimension: number, dense: boolean): Mass;
}

function checkedRoot(caller: string, inverse: number[][]): number[][] {
  try {
    return rootOf(inverse);
  } catch (cause) {
    if (!(cause instanceof ThalwegError)) throw cause;
    throw new ThalwegError(
      `${caller}: inverseMass must be symmetric and positive definite, like a covariance. ${cause.message}`,
      { cause },
    );
  }
}

/** Checks an `inverseMass` option and copies its values, so the caller may dispose a tensor. */
export function givenMass(caller: string, given: InverseMass): GivenMass {
  const values = given instanceof tf.Tensor && given.rank > 2 ? given : toArrays(given);
  const requireDimension = (length: number, dimension: number): void => {
    if (length === dimension) return;
    throw new ThalwegError(
      `${caller}: each chain has ${dimension} coordinates, so inverseMass must be of shape [${dimension}] or ` +
        `[${dimension}, ${dimension}], got one for ${length}.`,
    );
  };
  if (Array.isArray(values) && Array.isArray(values[0])) {
    const inverse: number[][] = values;
    if (inverse[0].length !== inverse.length) {
      throw new ThalwegError(
        `${caller}: a matrix as inverseMass must be square, got [${inverse.length}, ${inverse[0].length}]. ` +
          'Give a diagonal as one vector, over the flattened event.',
      );
    }
    const root = checkedRoot(caller, inverse);
    return {
      isDense: true,
      build(dimension) {
        requireDimension(inverse.length, dimension);
        return { inverse: tf.tensor(inverse), root: tf.tensor(root) };
      },
    };
  }
  if (typeof values !== 'number' && !Array.isArray(values)) {
    throw new ThalwegError(
      `${caller}: inverseMass must be a number, a vector or a matrix, got ${describeValue(given)}.`,
    );
  }
  const entries: number | number[] = values;
  if (typeof entries === 'number') requirePositive(caller, { inverseMass: entries });
  else for (const [i, entry] of entries.entries()) requirePositive(caller, { [`inverseMass[${i}]`]: entry });
  return {
    isDense: false,
    build(dimension, dense) {
      const diagonal = typeof entries === 'number' ? new Array<number>(dimension).fill(entries) : entries;
      requireDimension(diagonal.length, dimension);
      const shaped = (numbers: number[]): tf.Tensor =>
        tf.tensor(dense ? numbers.map((x, i) => numbers.map((_, j) => (i === j ? x : 0))) : numbers);
      return { inverse: shaped(diagonal), root: shaped(diagonal.map((x) => x ** -0.5)) };
    },
  };
}
