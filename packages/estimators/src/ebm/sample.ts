import type { Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { foldIn, split } from '@thalweg/tensor';
import { proposer, sampleTable } from '../mixture/sample.js';
import type { Given, SharedWatchOptions } from '../model.js';
import { uniforms } from '../numeric/random.js';
import { pickRows, type Rows, range } from '../numeric/rows.js';
import { CHUNK_ROWS } from './correction.js';
import { type Ebm, isCorrected } from './ebm.js';

/** Rejection sampling: a draw from q is kept with probability exp(−f − B) ≤ 1, which gives exactly p. */
function thin(ebm: Ebm, key: Key, drawn: Rows): Rows {
  if (!isCorrected(ebm)) return drawn;
  const [f, u] = [ebm.correction.evaluate(drawn), uniforms(key, drawn.count)];
  return pickRows(
    drawn,
    range(drawn.count).filter((i) => u[i] < Math.exp(-f[i] - ebm.correction.bound)),
  );
}

export function sample(
  ebm: Ebm,
  key: Key,
  count: number,
  options: SharedWatchOptions & { given?: Given },
): Promise<Table> {
  return sampleTable(ebm.layout, count, options, (row) => {
    const propose = proposer(ebm.mixture, row, CHUNK_ROWS);
    return (chunk) => {
      const [drawKey, keepKey] = split(foldIn(key, chunk));
      return thin(ebm, keepKey, propose(drawKey));
    };
  });
}
