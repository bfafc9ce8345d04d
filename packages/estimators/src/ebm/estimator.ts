import { type Key, owner } from '@thalweg/core';
import type { Safetensors, Table } from '@thalweg/data';
import { foldIn, split } from '@thalweg/tensor';
import type { Estimator } from '../kind.js';
import { mixtureTensors } from '../mixture/file.js';
import { drawMixture, type Mixture, mixtureLogDensity } from '../mixture/mixture.js';
import type { ScoreOptions, Watch } from '../model.js';
import { uniforms } from '../numeric/random.js';
import { pickRows, type Rows, range, sliceRows } from '../numeric/rows.js';
import { pacer } from '../pace.js';
import { completeRows, numberColumns, toRows } from '../table/columns.js';
import { logJacobian, unwhiten, type Whitening, whiten } from '../table/whitening.js';
import { BOUND, CHUNK_ROWS, type Correction } from './correction.js';

export const SUMMARY_FIELDS = [
  'rows',
  'validationRows',
  'components',
  'parameters',
  'bestStep',
  'validationGain',
  'validationGainError',
  'logZ',
  'logZError',
] as const;

export type EbmSummary = Readonly<Record<(typeof SUMMARY_FIELDS)[number], number>>;

/** p(z) = q(z) exp(−f(z)) / Z, on whitened rows z. */
export interface Ebm {
  readonly columns: readonly string[];
  readonly whitening: Whitening;
  readonly mixture: Mixture;
  readonly correction: Correction;
  readonly summary: EbmSummary;
}

/** Rejection sampling: a draw from q is kept with probability exp(−f − B) ≤ 1, which gives exactly p. */
function drawChunk({ mixture, correction, summary }: Ebm, key: Key): Rows {
  const [drawKey, keepKey] = split(key);
  const drawn = drawMixture(mixture, drawKey, CHUNK_ROWS);
  if (summary.bestStep === 0) return drawn;
  const [f, u] = [correction.evaluate(drawn), uniforms(keepKey, CHUNK_ROWS)];
  return pickRows(
    drawn,
    range(CHUNK_ROWS).filter((i) => u[i] < Math.exp(-f[i] - BOUND)),
  );
}

async function sample(ebm: Ebm, key: Key, count: number, { onProgress, signal }: Watch): Promise<Table> {
  const pace = pacer(signal);
  const columns = ebm.columns.map((name) => ({
    name,
    type: 'number' as const,
    values: new Float64Array(count),
  }));
  for (let chunk = 0, done = 0; done < count; chunk++) {
    const rows = unwhiten(ebm.whitening, sliceRows(drawChunk(ebm, foldIn(key, chunk)), 0, count - done));
    for (const [j, { values }] of columns.entries()) {
      for (let i = 0; i < rows.count; i++) values[done + i] = rows.values[i * rows.width + j];
    }
    done += rows.count;
    onProgress?.({ phase: 'sample', done, total: count });
    await pace();
  }
  return { rowCount: count, columns };
}

async function score(
  ebm: Ebm,
  table: Table,
  { onNotice, onProgress, signal }: ScoreOptions,
): Promise<Float64Array> {
  const pace = pacer(signal);
  const columns = numberColumns('score', table, ebm.columns);
  const { indices, gaps } = completeRows(columns);
  if (gaps) onNotice?.(`There is no density for ${gaps}.`);
  const constant = logJacobian(ebm.whitening) - ebm.summary.logZ;
  const result = new Float64Array(table.rowCount).fill(Number.NaN);
  for (let first = 0; first < indices.length; first += CHUNK_ROWS) {
    const chunk = indices.slice(first, first + CHUNK_ROWS);
    const rows = whiten(ebm.whitening, toRows(columns, chunk));
    const [logQ, f] = [mixtureLogDensity(ebm.mixture, rows), ebm.correction.evaluate(rows)];
    for (const [i, row] of chunk.entries()) result[row] = logQ[i] - f[i] + constant;
    onProgress?.({ phase: 'score', done: first + chunk.length, total: indices.length });
    await pace();
  }
  return result;
}

function tensors({ mixture, correction }: Ebm): Safetensors['tensors'] {
  const weights = Object.entries(correction.weights()).map(([path, tensor]) => [`network.${path}`, tensor]);
  return { ...mixtureTensors(mixture), ...Object.fromEntries(weights) };
}

/** It takes over the correction, and disposes it. */
export function ebmEstimator(ebm: Ebm): Estimator {
  const methods = {
    tensors: () => tensors(ebm),
    sample: (key: Key, count: number, watch: Watch) => sample(ebm, key, count, watch),
    score: (table: Table, options: ScoreOptions) => score(ebm, table, options),
  };
  const { columns, summary, whitening, correction } = ebm;
  return owner({ columns, summary, preprocessing: whitening, ...methods }, () => correction.dispose());
}
