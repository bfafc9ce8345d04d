import { ThalwegError } from '@thalweg/core';
import { mean, pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import type { Metrics, ScoreOptions } from '../model.js';
import { range, spread } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { bind, decode, encodeRows, UNSEEN } from '../table/coding.js';
import { DAY, type Level } from '../table/fields.js';
import type { Ebm } from './ebm.js';
import { guesser } from './impute.js';
import { score } from './score.js';

/** Each column is hidden in at most this many rows. */
const MOST_HIDDEN = 1000;

/** The mean log density and its standard error, and how well each column is imputed from the others when it is hidden. */
export async function evaluate(ebm: Ebm, table: Table, options: ScoreOptions): Promise<Metrics> {
  const { layout } = ebm;
  const bindings = bind('evaluate', layout, table);
  const logs = (await score(ebm, table, options)).filter(Number.isFinite);
  if (logs.length === 0)
    throw new ThalwegError('evaluate: no row of the table can be scored. Pass rows that hold values.');
  const { mean: logDensity, deviation } = moments(logs);
  const metrics: Record<string, number> = { rows: logs.length, logDensity };
  if (logs.length > 1) metrics.logDensityError = deviation / Math.sqrt(logs.length - 1);

  const pace = pacer(options.signal);
  const guessRows = guesser(ebm);
  const width = layout.measures.length + layout.choices.length;
  for (const [j, { field, column, code }] of bindings.slice(0, width).entries()) {
    const known = spread(
      range(table.rowCount).filter((row) => Number.isFinite(code(row))),
      MOST_HIDDEN,
    );
    if (known.length === 0) continue;
    const rows = encodeRows(layout, bindings, known);
    for (let i = 0; i < rows.count; i++) rows.values[i * width + j] = Number.NaN;
    const guesses: Level[] = [];
    for (const [, guess] of guessRows(rows)) {
      guesses.push(guess(j));
      await pace();
    }
    if (field.type === 'category') {
      const hits = known.map((row, i) =>
        Number(code(row) !== UNSEEN && decode(field, code(row)) === guesses[i]),
      );
      metrics[`accuracy.${field.name}`] = mean(hits);
    } else {
      const errors = known.map((row, i) => Number(column.values[row]) - Number(guesses[i]));
      metrics[`rmse.${field.name}`] =
        Math.hypot(...errors) / Math.sqrt(errors.length) / (field.type === 'date' ? DAY : 1);
    }
    options.onProgress?.({ phase: 'evaluate', done: j + 1, total: width });
  }
  return metrics;
}
