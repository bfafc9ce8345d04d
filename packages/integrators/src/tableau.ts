import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount, sum } from '@thalweg/core/internal';

/** An explicit Runge–Kutta method: kᵢ = f(t + cᵢh, y + h Σⱼ aᵢⱼkⱼ), and y ← y + h Σ bᵢkᵢ. */
export interface ButcherTableau {
  /** Row i has the i entries before the diagonal, so the first is empty. */
  readonly a: readonly (readonly number[])[];
  readonly b: readonly number[];
  readonly c: readonly number[];
  /** p, for a global error of order hᵖ. */
  readonly order: number;
  /** b − b̂, for an embedded method b̂ of order p − 1. With them the steps can adapt. */
  readonly errorWeights?: readonly number[];
}

/** Past this, a step is too large a plan. The longest published methods have 35. */
const MAX_STAGES = 64;

/** Refuses a tableau that is malformed, not explicit, or not consistent. */
export function requireTableau(caller: string, tableau: unknown): asserts tableau is ButcherTableau {
  const { a, b, c, order, errorWeights, ...rest } = (tableau ?? {}) as ButcherTableau;
  if (!Array.isArray(a) || a.length === 0 || a.length > MAX_STAGES) {
    throw new ThalwegError(
      `${caller}: solver must be a tableau { a, b, c, order } of 1 to ${MAX_STAGES} stages, such as the dopri5 ` +
        `that this package exports, got ${Array.isArray(a) ? `${a.length} stages` : JSON.stringify(tableau)}.`,
    );
  }
  requireNoOtherOptions(`${caller}: solver`, rest);
  requirePositiveCount(caller, { 'solver.order': order });
  const requireRow = (name: string, row: readonly number[], length: number, total?: number): void => {
    if (!Array.isArray(row) || row.length !== length || !row.every(Number.isFinite)) {
      throw new ThalwegError(
        `${caller}: solver.${name} must be ${length} finite numbers, got ${JSON.stringify(row)}. ` +
          'Row i of a has i entries, and b, c and errorWeights have one for each row of a.',
      );
    }
    if (total !== undefined && Math.abs(sum(row) - total) > 1e-6) {
      throw new ThalwegError(`${caller}: solver.${name} must sum to ${total}, got ${sum(row)}.`);
    }
  };
  requireRow('c', c, a.length);
  for (const [i, row] of a.entries()) requireRow(`a[${i}]`, row, i, c[i]);
  requireRow('b', b, a.length, 1);
  if (errorWeights === undefined) return;
  requireRow('errorWeights', errorWeights, a.length, 0);
  if (errorWeights.every((weight) => weight === 0)) {
    throw new ThalwegError(`${caller}: solver.errorWeights are all 0. Leave them out, and give steps.`);
  }
}

/** The stages that the solution needs. Later ones serve only the estimate of the error. */
export function solutionStages({ b }: ButcherTableau): number {
  return b.findLastIndex((weight) => weight !== 0) + 1;
}

/** First same as last: whether the last stage is the slope at the new point, and so the next step's first. */
export function isFsal({ a, b }: ButcherTableau): boolean {
  return b.every((weight, i) => weight === (a[a.length - 1][i] ?? 0));
}
