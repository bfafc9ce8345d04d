import type { Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { foldIn, split } from '@thalweg/tensor';
import { completer } from '../mixture/completion.js';
import { drawMixture, drawNoise, type Mixture } from '../mixture/mixture.js';
import type { Given, Watch } from '../model.js';
import { uniforms } from '../numeric/random.js';
import { pickRows, type Rows, range, sliceRows, zeroRows } from '../numeric/rows.js';
import { pacer } from '../pace.js';
import { decode, emptyColumn } from '../table/coding.js';
import type { Field } from '../table/fields.js';
import { readGiven } from '../table/given.js';
import { CHUNK_ROWS } from './correction.js';
import { type Ebm, isCorrected } from './ebm.js';

/** Draws a chunk from q, given the values that `row` has. */
function proposer(mixture: Mixture, row: Float64Array): (key: Key) => Rows {
  if (row.every(Number.isNaN)) return (key) => drawMixture(mixture, key, CHUNK_ROWS);
  const { sharesOf, draw } = completer(mixture);
  const shares = sharesOf(row);
  return (key) => {
    const rows = zeroRows(CHUNK_ROWS, row.length);
    draw(row, shares, drawNoise(mixture, key, CHUNK_ROWS), rows);
    return rows;
  };
}

/** Rejection sampling: a draw from q is kept with probability exp(−f − B) ≤ 1, which gives exactly p. */
function thin(ebm: Ebm, key: Key, drawn: Rows): Rows {
  if (!isCorrected(ebm)) return drawn;
  const [f, u] = [ebm.correction.evaluate(drawn), uniforms(key, drawn.count)];
  return pickRows(
    drawn,
    range(drawn.count).filter((i) => u[i] < Math.exp(-f[i] - ebm.correction.bound)),
  );
}

export async function sample(
  ebm: Ebm,
  key: Key,
  count: number,
  { given = {}, onProgress, signal }: Watch & { given?: Given },
): Promise<Table> {
  const pace = pacer(signal);
  const { fields, measures, choices } = ebm.layout;
  const conditions = readGiven(ebm.layout, given);
  const varying: Field[] = [...measures, ...choices];
  const propose = proposer(
    ebm.mixture,
    Float64Array.from(varying, (field) => conditions.get(field)?.code ?? Number.NaN),
  );
  const outputs = fields.map((field) => ({ field, ...emptyColumn(field, count) }));
  for (let chunk = 0, done = 0; done < count; chunk++) {
    const [drawKey, keepKey] = split(foldIn(key, chunk));
    const rows = sliceRows(thin(ebm, keepKey, propose(drawKey)), 0, count - done);
    for (const { field, cells } of outputs) {
      const j = varying.indexOf(field);
      const fixed = j < 0 ? decode(field, 0) : conditions.get(field)?.value;
      for (let i = 0; i < rows.count; i++)
        cells[done + i] = fixed ?? decode(field, rows.values[i * rows.width + j]);
    }
    done += rows.count;
    onProgress?.({ phase: 'sample', done, total: count });
    await pace();
  }
  return { rowCount: count, columns: outputs.map(({ column }) => column) };
}
