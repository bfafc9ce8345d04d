import { requireFunction, requireNoOtherOptions, ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { reportPage } from '@thalweg/plot';
import { requireTable } from '../checks.js';
import { kinds } from '../kinds.js';
import type { Fitted } from '../model.js';
import { must } from '../settings.js';
import { completeRows, numberColumns } from '../table/columns.js';
import { axisOf, informativePairs } from './axes.js';
import { comparisonSection, densitySection, trainingSection } from './sections.js';

export interface ReportOptions {
  title?: string;
  /** Shown before the model's own facts. */
  facts?: readonly (readonly [name: string, value: string | number])[];
}

const GENERATED_ROWS = 20_000;
/** Wide rows are slow to draw, so there are fewer of them. */
const GENERATED_CELLS = 200_000;

/** A self-contained HTML page: the loss, the learned density, and the rows of `table` beside generated ones. */
export async function report(fitted: Fitted, table: Table, options: ReportOptions = {}): Promise<string> {
  const { title = 'Thalweg fit', facts = [], ...rest } = options;
  requireNoOtherOptions('report', rest);
  requireFunction('report', { 'fitted.model.sample': fitted?.model?.sample });
  must('a list', Array.isArray)('report', { 'fitted.history': fitted.history, facts });
  requireTable('report', table);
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
  const about = kinds[model.kind].describe(model.summary);
  return reportPage({
    title,
    summary: about.text,
    facts: [...facts, ...about.facts],
    sections: [
      ...(history.length > 0 ? [trainingSection(history)] : []),
      await densitySection(model, axes, pairs),
      comparisonSection(axes, pairs),
    ],
  });
}
