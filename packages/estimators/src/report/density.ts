import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { ReportSection } from '@thalweg/plot';
import type { Fitted } from '../model.js';
import { completeRows, numberColumns } from '../table/columns.js';
import { axisOf, informativePairs } from './axes.js';
import { comparisonSection, densitySection, trainingSection } from './sections.js';

const GENERATED_ROWS = 20_000;
/** Wide rows are slow to draw, so there are fewer of them. */
const GENERATED_CELLS = 200_000;

/** The loss, the learned density, and the rows of `table` beside generated ones. */
export async function densitySections(fitted: Fitted, table: Table): Promise<ReportSection[]> {
  const { model, history } = fitted;
  const columns = numberColumns('report', table, model.columns);
  const { indices } = completeRows(columns);
  if (indices.length === 0)
    throw new ThalwegError('report: the table has no complete row. Pass the one that was fitted.');

  const count = Math.min(GENERATED_ROWS, Math.floor(GENERATED_CELLS / columns.length));
  const generated = numberColumns('report', await model.sample(count, { seed: model.seed }), model.columns);
  const axes = columns.map(({ values }, j) =>
    axisOf(
      { ...generated[j], values: Float64Array.from(indices, (row) => values[row]) },
      generated[j].values,
    ),
  );
  const pairs = informativePairs(axes);
  return [
    ...(history.length > 0 ? [trainingSection(history)] : []),
    await densitySection(model, axes, pairs),
    comparisonSection(axes, pairs),
  ];
}
