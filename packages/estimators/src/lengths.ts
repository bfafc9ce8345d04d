import { ThalwegError } from '@thalweg/core';
import type { Settings } from './settings.js';

/** The length of the run: `steps`, or else `numEpochs` passes over `rowCount` rows. */
export function stepCount({ steps, numEpochs, batchSize }: Settings['training'], rowCount: number): number {
  return steps ?? Math.ceil((numEpochs * rowCount) / Math.min(batchSize, rowCount));
}

/** How many of `rowCount` rows a share such as `data.validationSplit` holds out. It leaves two on each side. */
export function heldOutCount(name: string, share: number, rowCount: number): number {
  const count = Math.round(share * rowCount);
  if (count >= 2 && rowCount - count >= 2) return count;
  throw new ThalwegError(
    `fit: ${name} must leave at least 2 rows on each side, and ${share} of ${rowCount} rows is ${count}. Change it, or leave it out.`,
  );
}
