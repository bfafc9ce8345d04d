// Rows that a fit never sees, and how the model does on them.
import { type Key, ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import { heldOutCount } from './lengths.js';
import type { Evaluated, Model, ScoreOptions } from './model.js';
import { shuffled } from './numeric/random.js';
import type { Settings } from './settings.js';

export function takeRows({ columns }: Table, rows: readonly number[]): Table {
  const take = (column: Column): Column =>
    column.type === 'category'
      ? { ...column, values: rows.map((row) => column.values[row]) }
      : { ...column, values: Float64Array.from(rows, (row) => column.values[row]) };
  return { rowCount: rows.length, columns: columns.map(take) };
}

/** Sets `data.testSplit` of the rows aside at random. Both parts keep the table's order. */
export function splitTestRows(
  table: Table,
  key: Key,
  { data, evaluation }: Settings,
): { seen: Table; unseen?: Table } {
  if (!data.testSplit) return { seen: table };
  const count = heldOutCount('data.testSplit', data.testSplit, table.rowCount);
  const order = Array.from(shuffled(key, table.rowCount));
  const part = (from: number, to?: number): Table =>
    takeRows(
      table,
      order.slice(from, to).sort((a, b) => a - b),
    );
  return { seen: part(count), unseen: part(0, Math.min(count, evaluation.numEvalSamples ?? count)) };
}

async function answersOf(
  model: Model,
  rows: Table,
  { onNotice, ...options }: ScoreOptions,
): Promise<Table | undefined> {
  if (model.capabilities.includes('predict')) return model.predict(rows, options);
  if (!model.capabilities.includes('score')) {
    onNotice?.(
      `evaluation.savePredictions has no effect: a model of kind ${model.kind} neither predicts nor scores.`,
    );
    return undefined;
  }
  const values = await model.score(rows, options);
  return { rowCount: rows.rowCount, columns: [{ name: 'log_density', type: 'number', values }] };
}

/** Rows that cannot be measured cost a notice, and not the model that was just trained. */
export async function evaluateTestRows(
  model: Model,
  rows: Table,
  { metrics: wanted, savePredictions }: Settings['evaluation'],
  options: ScoreOptions,
): Promise<Evaluated | undefined> {
  try {
    const all = await model.evaluate(rows, options);
    const unknown = wanted?.filter((name) => !Object.hasOwn(all, name)) ?? [];
    if (unknown.length > 0) {
      const known = Object.keys(all).join(', ');
      options.onNotice?.(`evaluation.metrics: this model has no ${unknown.join(' or ')}. It has ${known}.`);
    }
    const metrics = Object.fromEntries(
      Object.entries(all).filter(([name]) => wanted?.includes(name) ?? true),
    );
    const predictions = savePredictions ? await answersOf(model, rows, options) : undefined;
    return { rows, metrics, predictions };
  } catch (error) {
    if (!(error instanceof ThalwegError) || options.signal?.aborted) {
      model.dispose();
      throw error;
    }
    options.onNotice?.(`the test rows could not be evaluated: ${error.message}`);
    return undefined;
  }
}
