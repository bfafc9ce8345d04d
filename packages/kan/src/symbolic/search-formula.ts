import { type MatrixLike, ThalwegError, type VectorLike } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { requireObject } from '../check.js';
import type { FormulaInput } from './expression/names.js';
import { sampleOf } from './fitting/sample.js';
import { type Formula, publish, readColumns, readNames } from './formula.js';
import { search } from './search/search.js';

/** The options of {@link searchFormula}. */
export interface SearchFormulaOptions {
  /** One for each input. Default x1, x2 and so on. */
  names?: readonly FormulaInput[];
  /** Multiplies the most work that it may do. Default 1, which is some seconds. */
  effort?: number;
  /** The longest formula to consider, in nats: a term with a constant and an input is about 9. Default 120. */
  maxLength?: number;
  /** `done` is the share of that work, from 0 to 1. An exact formula ends the search early. */
  onProgress?: (progress: { done: number; total: 1 }) => void;
  signal?: AbortSignal;
}

const CALLER = 'searchFormula';
const MOST_INPUTS = 20;

/** The formula in the columns of `x` that describes `y` most briefly, of those that a bounded search finds. */
export async function searchFormula(
  x: MatrixLike | VectorLike,
  y: MatrixLike | VectorLike,
  options: SearchFormulaOptions = {},
): Promise<Formula> {
  requireObject(CALLER, 'options', options);
  const { names, effort = 1, maxLength = 120, onProgress = () => {}, signal, ...rest } = options;
  requireNoOtherOptions(CALLER, rest);
  requirePositive(CALLER, { effort, maxLength });
  requireFunction(CALLER, { onProgress });
  const columns = readColumns(CALLER, 'x', x);
  const targets = readColumns(CALLER, 'y', y, columns[0].length);
  if (targets.length > 1)
    throw new ThalwegError(
      `${CALLER}: y must have one column, got ${targets.length}. Search for each in turn.`,
    );
  if (columns.length > MOST_INPUTS) {
    throw new ThalwegError(
      `${CALLER}: it takes up to ${MOST_INPUTS} inputs, got ${columns.length}. Keep those that \`attribute\` ranks highest.`,
    );
  }
  const inputs = readNames(CALLER, names, columns.length);
  const sample = sampleOf(columns, targets[0]);
  const turn = async (done: number): Promise<void> => {
    onProgress({ done, total: 1 });
    await new Promise((resume) => setTimeout(resume));
    signal?.throwIfAborted();
  };
  signal?.throwIfAborted();
  const { formula } = await search(sample, { effort, maxLength, turn });
  onProgress({ done: 1, total: 1 });
  return publish(formula, inputs, sample);
}
