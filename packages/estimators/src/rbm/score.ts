import * as tf from '@tensorflow/tfjs-core';
import { type Pace, pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { noticeUnseen } from '../mixture/score.js';
import type { ScoreOptions, Summary } from '../model.js';
import { range } from '../numeric/rows.js';
import { UNSEEN } from '../table/coding.js';
import { counted } from '../table/columns.js';
import { isChoice } from '../table/fields.js';
import { bindSlots, logJacobian, readCells, visibleRows } from './cells.js';
import type { Coding } from './coding.js';

/** A normalised model of the visible layer. */
export interface Density {
  readonly coding: Coding;
  /** How many rows it was fitted to. */
  readonly rows: number;
  /** `[n, units]` to `[n]`. */
  logProb(visible: tf.Tensor): tf.Tensor;
}

const CHUNK_ROWS = 256;
/** A row's gaps are summed over, if they can be filled in at most this many ways. */
const MOST_COMPLETIONS = 2 ** 15;

/** For rows of cells without gaps. The last chunk is padded, so that all have one shape. */
function logProbs(
  { coding, logProb }: Density,
  values: Float32Array,
  rows: readonly number[],
): tf.TypedArray {
  const padded = range(CHUNK_ROWS).map((i) => rows[Math.min(i, rows.length - 1)]);
  const cells = { count: values.length / coding.slots.length, values };
  return tf
    .tidy(() => logProb(visibleRows(coding, cells, padded, new Float32Array())).dataSync())
    .subarray(0, rows.length);
}

/** log Σ p over every way to fill a row's gaps, or NaN if there are too many. */
async function logMarginal(density: Density, row: Float32Array, pace: Pace): Promise<number> {
  const { slots } = density.coding;
  const gaps = range(row.length).filter((j) => Number.isNaN(row[j]));
  const ways = gaps.reduce((count, j) => count * (slots[j].classes || Infinity), 1);
  if (ways > MOST_COMPLETIONS) return Number.NaN;
  let [most, total] = [-Infinity, 0];
  for (let first = 0; first < ways; first += CHUNK_ROWS) {
    const length = Math.min(CHUNK_ROWS, ways - first);
    const filled = new Float32Array(length * row.length);
    for (let i = 0; i < length; i++) {
      filled.set(row, i * row.length);
      let rest = first + i;
      for (const j of gaps) {
        filled[i * row.length + j] = rest % slots[j].classes;
        rest = Math.floor(rest / slots[j].classes);
      }
    }
    for (const log of logProbs(density, filled, range(length))) {
      if (log > most) [most, total] = [log, total * Math.exp(most - log)];
      total += Math.exp(log - most);
    }
    await pace();
  }
  return most + Math.log(total);
}

/** The log density of each row in the data's units. With gaps, the marginal. */
export async function scoreTable(
  density: Density,
  table: Table,
  { onNotice, onProgress, signal }: ScoreOptions,
  caller = 'score',
): Promise<Float64Array> {
  const { coding } = density;
  const { slots } = coding;
  const pace = pacer(signal);
  const bindings = bindSlots(caller, coding, table);
  const { values } = readCells(caller, coding, table);
  const cellsOf = (row: number): Float32Array =>
    values.subarray(row * slots.length, (row + 1) * slots.length);
  const logUnseen = Math.log(0.5 / density.rows);
  const unscored = new Map<string, number>();
  const refuse = (cause: string): number => {
    unscored.set(cause, (unscored.get(cause) ?? 0) + 1);
    return Number.NaN;
  };
  /** All of a row's score but the log probability of its units. */
  const offsetOf = (row: number): number => {
    let [total, isEmpty] = [0, true];
    for (const [j, { field, column, code }] of bindings.entries()) {
      const x = code(row);
      if (Number.isNaN(x)) continue;
      if (!Number.isFinite(x)) return refuse('an infinity');
      if (isChoice(field)) total += x === UNSEEN ? logUnseen : 0;
      else total += logJacobian(slots[j], column.values[row] as number);
      isEmpty &&= j >= slots.length && x !== UNSEEN;
    }
    if (Number.isNaN(total))
      return refuse('a value that is neither 0 nor 1 on a Bernoulli unit (use model.visibleUnits=binned)');
    return isEmpty ? refuse('only gaps') : total;
  };

  const scores = new Float64Array(table.rowCount);
  for (let first = 0; first < table.rowCount; first += CHUNK_ROWS) {
    const length = Math.min(CHUNK_ROWS, table.rowCount - first);
    const complete: number[] = [];
    for (let row = first; row < first + length; row++) {
      scores[row] = offsetOf(row);
      if (Number.isNaN(scores[row])) continue;
      if (!cellsOf(row).some(Number.isNaN)) complete.push(row);
      else {
        const log = await logMarginal(density, cellsOf(row), pace);
        scores[row] += Number.isNaN(log)
          ? refuse('gaps in too many columns, or in one that is not binned, to sum over')
          : log;
      }
    }
    if (complete.length > 0)
      for (const [i, log] of logProbs(density, values, complete).entries()) scores[complete[i]] += log;
    onProgress?.({ phase: 'score', done: first + length, total: table.rowCount });
    await pace();
  }
  noticeUnseen(bindings, 'is scored as having the chance of half a training row', onNotice);
  for (const [cause, count] of unscored)
    onNotice?.(`There is no density for ${counted(count, 'row')} with ${cause}.`);
  return scores;
}

export function noticeLogZ(summary: Summary, onNotice: ScoreOptions['onNotice']): void {
  if (summary.logZError > 0) {
    onNotice?.(
      `All scores share a standard error of ${summary.logZError.toPrecision(2)} nats: that of log Z, by annealed importance sampling.` +
        (summary.isLogZReliable
          ? ''
          : ' Few of its chains count, so the scores may be too high by more than that.'),
    );
  }
}
