import type { Table } from '@thalweg/data';
import { scoreTable } from '../mixture/score.js';
import type { ScoreOptions } from '../model.js';
import { type Ebm, type EbmSummary, isCorrected } from './ebm.js';

function describeError({ logZError, annealingSteps }: EbmSummary): string {
  const method = `${annealingSteps ? 'annealed ' : ''}importance sampling`;
  return `All scores share a standard error of ${logZError.toPrecision(2)} nats: that of log Z, by ${method}.`;
}

export function score(ebm: Ebm, table: Table, options: ScoreOptions): Promise<Float64Array> {
  const { layout, mixture, correction, summary } = ebm;
  const corrected = isCorrected(ebm) && {
    reweighting: correction,
    logZ: summary.logZ,
    caveat: describeError(summary),
  };
  return scoreTable({ layout, mixture, rowCount: summary.rows, ...corrected }, table, options);
}
