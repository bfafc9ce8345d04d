import { pacer, sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { completer, type Expectation } from '../mixture/completion.js';
import { steadyWeigher, type Weighted } from '../mixture/gaps.js';
import { noticeUnseen } from '../mixture/score.js';
import type { ScoreOptions } from '../model.js';
import { type Rows, range, rowAt } from '../numeric/rows.js';
import { type Binding, bind, decode, emptyColumn, encodeRows, isGap } from '../table/coding.js';
import { listed, quote } from '../table/columns.js';
import { type Field, isChoice, type Level, spell } from '../table/fields.js';
import { CHUNK_ROWS } from './correction.js';
import { type Ebm, isCorrected } from './ebm.js';

/** Yields, for each of the rows in turn, the best guess at the column `j` of that row. */
export type Guesser = (rows: Rows) => Generator<[row: number, guess: (j: number) => Level]>;

/** E_p = E_q + (the weighted mean of the draws − their plain mean). E_q is exact, and most of the noise cancels. */
function correct(expected: Expectation, numbers: number, { draws, weights }: Weighted): void {
  for (let draw = 0; draw < draws.count; draw++) {
    const excess = weights[draw] - 1 / draws.count;
    for (let j = 0; j < draws.width; j++) {
      const value = draws.values[draw * draws.width + j];
      if (j < numbers) expected[j][0] += excess * value;
      else expected[j][value] += excess;
    }
  }
}

/** The likeliest category, or the value nearest to the mean among those that the column can hold. */
function bestGuess(field: Field, expected: Float64Array): Level {
  if (!isChoice(field)) return decode(field, expected[0]);
  if (field.type === 'category') return field.levels[expected.indexOf(Math.max(...expected))];
  const levels = field.levels as readonly number[];
  const mean = sum(expected.map((chance, i) => chance * levels[i]));
  return levels.reduce((best, level) => (Math.abs(level - mean) < Math.abs(best - mean) ? level : best));
}

export function guesser(ebm: Ebm): Guesser {
  const { measures, choices } = ebm.layout;
  const fields = [...measures, ...choices];
  const { sharesOf, expect } = completer(ebm.mixture);
  const weigh = steadyWeigher(ebm.mixture, ebm.correction);
  return function* (rows) {
    const indices = range(rows.count);
    for (const [row, weighted] of isCorrected(ebm)
      ? weigh(rows, indices)
      : indices.map((i) => [i] as const)) {
      const expected = expect(rowAt(rows, row), sharesOf(rowAt(rows, row)));
      if (weighted) correct(expected, measures.length, weighted);
      yield [row, (j) => bestGuess(fields[j], expected[j])];
    }
  };
}

/** A copy of the column, in the field's type. They differ if the table had no value to tell the type by, or only numerals. */
function copyOf({ field, column, code }: Binding): ReturnType<typeof emptyColumn> {
  const copy = emptyColumn({ ...field, name: column.name }, column.values.length);
  for (let row = 0; row < column.values.length; row++) {
    const value = column.values[row] as Level;
    if (isGap(value)) continue;
    copy.cells[row] =
      column.type === field.type ? value : (decode(field, code(row)) ?? spell(column.type, value));
  }
  if (column.type === 'date' && column.hasTime) Object.assign(copy.column, { hasTime: true });
  return copy;
}

export async function impute(
  ebm: Ebm,
  table: Table,
  { onNotice, onProgress, signal }: ScoreOptions,
): Promise<Table> {
  const pace = pacer(signal);
  const bindings = bind('impute', ebm.layout, table);
  const guessRows = guesser(ebm);
  const copies = bindings.map(copyOf);
  const partial = range(table.rowCount).filter((row) =>
    bindings.some(({ column }) => isGap(column.values[row])),
  );
  for (let first = 0; first < partial.length; first += CHUNK_ROWS) {
    const chunk = partial.slice(first, first + CHUNK_ROWS);
    const rows = encodeRows(ebm.layout, bindings, chunk);
    for (const [i, guess] of guessRows(rows)) {
      for (const [j, { field, column }] of bindings.entries()) {
        if (isGap(column.values[chunk[i]]))
          copies[j].cells[chunk[i]] = j < rows.width ? guess(j) : decode(field, 0);
      }
      await pace();
    }
    onProgress?.({ phase: 'impute', done: first + chunk.length, total: partial.length });
  }
  noticeUnseen(bindings, 'is kept, and tells nothing about the gaps in its row', onNotice);
  const filled = new Map(bindings.map(({ column }, j) => [column, copies[j].column]));
  const unfilled = table.columns.filter(
    (column) => !filled.has(column) && Array.from<Level | null>(column.values).some(isGap),
  );
  if (unfilled.length > 0)
    onNotice?.(
      `The model has no column ${listed(unfilled.map(({ name }) => quote(name)))}, so the gaps there stay.`,
    );
  return { rowCount: table.rowCount, columns: table.columns.map((column) => filled.get(column) ?? column) };
}
