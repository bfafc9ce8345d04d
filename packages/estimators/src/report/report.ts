import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { reportPage } from '@thalweg/plot';
import { must, requireTable } from '../checks.js';
import { kinds } from '../kinds.js';
import type { FitResult } from '../model.js';

/** The options of {@link report}. */
export interface ReportOptions {
  title?: string;
  /** Shown before the model's own facts. */
  facts?: readonly (readonly [name: string, value: string | number])[];
}

/** A self-contained HTML page on how training went, and how the model fits the rows of `table`. */
export async function report(fitted: FitResult, table: Table, options: ReportOptions = {}): Promise<string> {
  const { title = 'Thalweg fit', facts = [], ...rest } = options;
  requireNoOtherOptions('report', rest);
  requireFunction('report', { 'fitted.model.sample': fitted?.model?.sample });
  must('a list', Array.isArray)('report', { 'fitted.history': fitted.history, facts });
  requireTable('report', table);
  const kind = kinds[fitted.model.kind];
  const about = kind.describe(fitted.model.summary);
  const sections = await kind.sections(fitted, table);
  return reportPage({ title, summary: about.text, facts: [...facts, ...about.facts], sections });
}
