import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { ReportSection } from '@thalweg/plot';
import type { FitResult } from '../model.js';
import { informativePairs, variablesOf } from './axes.js';
import { categorySection } from './categories.js';
import { comparisonSection, densitySection, trainingSection } from './sections.js';

const GENERATED_ROWS = 20_000;
/** Wide rows are slow to draw, so there are fewer of them. */
const GENERATED_CELLS = 200_000;

/** The loss, the learned density, and the rows of `table` beside generated ones. */
export async function densitySections(fitted: FitResult, table: Table): Promise<ReportSection[]> {
  const { model, history } = fitted;
  if (table.rowCount === 0)
    throw new ThalwegError('report: the table has no rows. Pass the one that was fitted.');
  const count = Math.min(GENERATED_ROWS, Math.floor(GENERATED_CELLS / model.columns.length));
  const { axes, groupings } = variablesOf(table, await model.sample(count, { seed: model.seed }));
  const pairs = informativePairs(axes);
  return [
    ...(history.length > 0 ? [trainingSection(history)] : []),
    ...(axes.length > 0 ? [await densitySection(model, axes, pairs), comparisonSection(axes, pairs)] : []),
    ...(groupings.length > 0 ? [categorySection(groupings, axes, pairs)] : []),
  ];
}
