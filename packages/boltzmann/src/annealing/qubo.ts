import { type MatrixLike, ThalwegError } from '@thalweg/core';
import { requireFinite, requireNoOtherOptions, toArrays } from '@thalweg/core/internal';

/** Adds `value · xᵢ · xⱼ` to the energy. With i = j it is linear, since x² = x. */
export type QuboTerm = readonly [i: number, j: number, value: number];

/** E(x) = xᵀQx + offset over x ∈ {0, 1}ⁿ, with Q upper triangular and sparse. It is plain data. */
export interface Qubo {
  /** A name for each of the n variables. */
  readonly labels: readonly string[];
  /** The diagonal of Q. */
  readonly linear: readonly number[];
  /** The entries above the diagonal that are not 0, by row and then by column. */
  readonly quadratic: readonly QuboTerm[];
  readonly offset: number;
}

/** Give either `matrix` or `terms`. */
export interface QuboOptions {
  /** Any square Q. Entries below the diagonal are added to their mirror images. */
  matrix?: MatrixLike;
  /** Terms of the same pair, in either order, add up. */
  terms?: readonly QuboTerm[];
  /** Default `x0`, `x1` and so on, up to the last variable that is mentioned. */
  labels?: readonly string[];
  /** Default 0. */
  offset?: number;
}

const MOST_VARIABLES = 2 ** 22;

function termsOf(rows: unknown): QuboTerm[] {
  if (!Array.isArray(rows) || !rows.every((row) => Array.isArray(row) && row.length === rows.length))
    throw new ThalwegError('createQubo: matrix must be square: a list of n rows of n numbers.');
  return (rows as number[][]).flatMap((row, i) => row.map((value, j): QuboTerm => [i, j, value]));
}

function sizeOf(terms: readonly QuboTerm[]): number {
  let size = 0;
  for (const term of terms) {
    const [i, j, value] = Array.isArray(term) ? term : [-1, -1, 0];
    if (![i, j].every((index) => Number.isInteger(index) && index >= 0) || !Number.isFinite(value)) {
      throw new ThalwegError(
        `createQubo: a term must be [i, j, value], two indices from 0 and a finite number, got [${String(term)}].`,
      );
    }
    size = Math.max(size, i + 1, j + 1);
  }
  if (size <= MOST_VARIABLES) return size;
  throw new ThalwegError(
    `createQubo: there can be at most ${MOST_VARIABLES} variables, got ${size}. Number them from 0 without gaps.`,
  );
}

function requireLabels(labels: readonly string[], size: number, isExact: boolean): void {
  if (!Array.isArray(labels) || labels.some((label) => typeof label !== 'string'))
    throw new ThalwegError('createQubo: labels must be a list of names.');
  if (new Set(labels).size < labels.length)
    throw new ThalwegError('createQubo: two variables have the same label. Rename one.');
  if (labels.length < size || (isExact && labels.length > size))
    throw new ThalwegError(`createQubo: ${size} variables need as many labels, got ${labels.length}.`);
}

/** A quadratic unconstrained binary problem, from its matrix or from its terms. */
export function createQubo({ matrix, terms, labels, offset = 0, ...rest }: QuboOptions = {}): Qubo {
  requireNoOtherOptions('createQubo', rest);
  requireFinite('createQubo', { offset });
  const given = matrix === undefined ? terms : termsOf(toArrays(matrix));
  if (!Array.isArray(given) || (matrix !== undefined && terms !== undefined))
    throw new ThalwegError('createQubo: give either matrix or a list of terms, such as [[0, 1, -2]].');
  const mentioned = sizeOf(given);
  if (labels !== undefined) requireLabels(labels, mentioned, matrix !== undefined);
  const names = labels ? [...labels] : Array.from({ length: mentioned }, (_, i) => `x${i}`);

  const linear = names.map(() => 0);
  const pairs: [number, number, number][] = [];
  for (const [i, j, value] of given) {
    if (i === j) linear[i] += value;
    else if (value !== 0) pairs.push([Math.min(i, j), Math.max(i, j), value]);
  }
  const merged: typeof pairs = [];
  for (const pair of pairs.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    const last = merged.at(-1);
    if (last?.[0] === pair[0] && last[1] === pair[1]) last[2] += pair[2];
    else merged.push(pair);
  }
  return { labels: names, linear, quadratic: merged.filter((term) => term[2] !== 0), offset };
}

export function requireQubo(caller: string, qubo: Qubo): void {
  const size = qubo?.labels?.length;
  const isTerm = (term: QuboTerm): boolean =>
    Number.isInteger(term?.[0]) &&
    Number.isInteger(term[1]) &&
    term[0] >= 0 &&
    term[0] < term[1] &&
    term[1] < size &&
    Number.isFinite(term[2]);
  const isSound =
    [qubo?.labels, qubo?.linear, qubo?.quadratic].every(Array.isArray) &&
    qubo.linear.length === size &&
    qubo.linear.every(Number.isFinite) &&
    qubo.quadratic.every(isTerm) &&
    Number.isFinite(qubo.offset);
  if (!isSound)
    throw new ThalwegError(
      `${caller}: expected a QUBO of finite terms. Make one with createQubo or quboFromRbm.`,
    );
}

export function isState(state: ArrayLike<number>, size: number): boolean {
  return state?.length === size && Array.prototype.every.call(state, (x) => x === 0 || x === 1);
}

export function energyOf({ linear, quadratic, offset }: Qubo, state: ArrayLike<number>): number {
  let energy = offset;
  for (let i = 0; i < linear.length; i++) energy += linear[i] * state[i];
  for (const term of quadratic) energy += term[2] * state[term[0]] * state[term[1]];
  return energy;
}

/** xᵀQx + offset, in float64. */
export function quboEnergy(qubo: Qubo, state: ArrayLike<number>): number {
  requireQubo('quboEnergy', qubo);
  if (isState(state, qubo.labels.length)) return energyOf(qubo, state);
  throw new ThalwegError(
    `quboEnergy: the state must be a list of ${qubo.labels.length} values, each 0 or 1.`,
  );
}

const MOST_DENSE = 8192;

/** Q in full: upper triangular, and without the offset. */
export function quboMatrix(qubo: Qubo): number[][] {
  requireQubo('quboMatrix', qubo);
  const { linear, quadratic } = qubo;
  if (linear.length > MOST_DENSE) {
    throw new ThalwegError(
      `quboMatrix: it takes at most ${MOST_DENSE} variables, got ${linear.length}. Read linear and quadratic instead.`,
    );
  }
  const matrix = linear.map((value, i) => linear.map((_, j) => (i === j ? value : 0)));
  for (const [i, j, value] of quadratic) matrix[i][j] += value;
  return matrix;
}

/**
 * The problem in the other variables, with these fixed, as in `{ v0: 1, v3: 0 }`. Their terms are folded into the
 * diagonal and the offset, so energies stay exactly the same and no read can break the clamp.
 */
export function clampQubo(qubo: Qubo, values: Readonly<Record<string, number>>): Qubo {
  requireQubo('clampQubo', qubo);
  if (typeof values !== 'object' || values === null)
    throw new ThalwegError('clampQubo: expected values by label, such as { v0: 1 }.');
  const known = new Set(qubo.labels);
  const fixed = new Map(Object.entries(values));
  for (const [label, value] of fixed) {
    if (!known.has(label)) {
      throw new ThalwegError(
        `clampQubo: there is no variable ${JSON.stringify(label)}. Use labels such as ${qubo.labels.slice(0, 3).join(', ')}.`,
      );
    }
    if (value !== 0 && value !== 1)
      throw new ThalwegError(`clampQubo: ${JSON.stringify(label)} must be 0 or 1, got ${String(value)}.`);
  }

  const labels: string[] = [];
  const places = qubo.labels.map((label) => (fixed.has(label) ? -1 : labels.push(label) - 1));
  const factors = qubo.labels.map((label) => fixed.get(label) ?? 1);
  const terms: QuboTerm[] = [];
  let { offset } = qubo;
  for (const [i, j, value] of [
    ...qubo.linear.map((value, i): QuboTerm => [i, i, value]),
    ...qubo.quadratic,
  ]) {
    const folded = value * factors[i] * factors[j];
    const free = [places[i], places[j]].filter((place) => place >= 0);
    if (free.length === 0) offset += folded;
    else terms.push([free[0], free[1] ?? free[0], folded]);
  }
  return createQubo({ terms, labels, offset });
}
