import * as tf from '@tensorflow/tfjs-core';
import { rocAuc } from '@thalweg/boltzmann';
import { ThalwegError } from '@thalweg/core';
import { pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { compile } from '@thalweg/tensor';
import { noticeUnseen } from '../mixture/score.js';
import type { Metrics, ScoreOptions } from '../model.js';
import { type Rows, range, rowAt, zeroRows } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { bindSlots, type Cells, readCells, visibleRows } from '../rbm/cells.js';
import { classification } from '../supervised/classification.js';
import type { Label, TableNetwork } from './model.js';

export interface Classifier {
  logitsOf(cells: Cells, rows: readonly number[]): Rows;
  /** For rows of a table, with notices of what in it the model cannot take as it is. */
  outputsOf(phase: string, table: Table, rows: readonly number[], options: ScoreOptions): Promise<Rows>;
  /** Those of any classifier, and `auc` if two of the classes occur. */
  metrics(logits: Rows, answers: Float64Array): Metrics;
}

/** Every call has this many rows, padded. So one plan serves, and a row's result depends on that row alone. */
const CHUNK_ROWS = 64;
const PIECE_ROWS = 16 * CHUNK_ROWS;

function noticeOddRows(
  { coding }: TableNetwork,
  caller: string,
  table: Table,
  onNotice: ScoreOptions['onNotice'],
): void {
  const bindings = bindSlots(caller, coding, table).slice(0, coding.slots.length);
  noticeUnseen(bindings, 'counts as a gap', onNotice);
  const gappy = bindings.filter(({ code }) =>
    range(table.rowCount).some((row) => !Number.isFinite(code(row))),
  );
  if (gappy.length > 0) onNotice?.("A gap or an infinity counts as its column's mean.");
}

export function createClassifier(model: TableNetwork, label: Label): Classifier {
  const { coding, network, means } = model;
  const forward = compile(network.labelLogits);
  const classes = label.classes.length;

  const logitsOf = (cells: Cells, rows: readonly number[]): Rows => {
    const logits = zeroRows(rows.length, classes);
    for (let first = 0; first < rows.length; first += CHUNK_ROWS) {
      const padded = range(CHUNK_ROWS).map((i) => rows[Math.min(first + i, rows.length - 1)]);
      const values = tf.tidy(() => forward(visibleRows(coding, cells, padded, means)).dataSync());
      logits.values.set(values.subarray(0, (rows.length - first) * classes), first * classes);
    }
    if (logits.values.every(Number.isFinite)) return logits;
    throw new ThalwegError(
      'The network diverged: its outputs are not finite. Fit with a lower training.optimizer.learningRate.',
      { code: 'diverged' },
    );
  };
  return {
    logitsOf,
    async outputsOf(phase, table, rows, { onNotice, onProgress, signal }) {
      const pace = pacer(signal);
      const cells = readCells(phase, coding, table);
      noticeOddRows(model, phase, table, onNotice);
      const outputs = zeroRows(rows.length, classes);
      for (let first = 0; first < rows.length; first += PIECE_ROWS) {
        const piece = logitsOf(cells, rows.slice(first, first + PIECE_ROWS));
        outputs.values.set(piece.values, first * classes);
        onProgress?.({ phase, done: first + piece.count, total: rows.length });
        await pace();
      }
      return outputs;
    },
    metrics(logits, answers) {
      const metrics = classification(label).metrics(logits, answers);
      const known = range(answers.length).filter((row) => answers[row] >= 0);
      const truths = known.map((row) => answers[row]);
      if (new Set(truths).size < 2) return metrics;
      // Logarithms keep the order of probabilities that would round to 0.
      const logs = known.map((row) => {
        const logTotal = softmaxInPlace(rowAt(logits, row).slice());
        return rowAt(logits, row).map((logit) => logit - logTotal);
      });
      return { ...metrics, auc: rocAuc(logs, truths) };
    },
  };
}
