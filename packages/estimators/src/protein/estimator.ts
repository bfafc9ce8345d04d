import { owner, ThalwegError } from '@thalweg/core';
import { tableFromColumns } from '@thalweg/data';
import { backboneColumns, tableFromBackbones } from '@thalweg/geometry/proteins';
import type { Estimator } from '../kind.js';
import type { Given, Summary } from '../model.js';
import { networkTensors } from '../network-file.js';
import type { Designer } from './designer.js';
import { evaluate } from './evaluate.js';
import { FEWEST_RESIDUES, MOST_RESIDUES } from './settings.js';

export function isLength(residues: unknown): residues is number {
  return (
    Number.isInteger(residues) && Number(residues) >= FEWEST_RESIDUES && Number(residues) <= MOST_RESIDUES
  );
}

function lengthIn({ residues, ...others }: Given, usual: number): number {
  const [other] = Object.keys(others);
  if (other !== undefined)
    throw new ThalwegError(
      `sample: a model of kind protein can be given only residues, got ${JSON.stringify(other)}.`,
    );
  const length = Number(residues ?? usual);
  if (isLength(length)) return length;
  throw new ThalwegError(
    `sample: residues must be a whole number from ${FEWEST_RESIDUES} to ${MOST_RESIDUES}, got ${JSON.stringify(residues)}.`,
  );
}

/** It takes over the designer, and disposes it. */
export function proteinEstimator(designer: Designer, summary: Summary): Estimator {
  const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
    columns: backboneColumns(designer.residues),
    summary,
    preprocessing: {},
    takes: ['steps'],
    tensors: () => networkTensors(designer.model),
    async sample(key, count, { given = {}, steps, cluster, onProgress, onNotice, signal }) {
      const residues = lengthIn(given, designer.residues);
      if (residues > designer.residues)
        onNotice?.(
          `the model learned from ${designer.residues} residues at a time, so longer chains clash more.`,
        );
      const chains = await designer.draw(key, count, { residues, steps, cluster, onProgress, signal });
      if (count > 0)
        return tableFromColumns(tableFromBackbones(chains).columns.filter(({ type }) => type === 'number'));
      return tableFromColumns(
        backboneColumns(residues).map((name) => ({ name, type: 'number', values: new Float64Array() })),
      );
    },
    evaluate: (table, options) => evaluate(designer, table, options),
  };
  return owner(estimator, () => designer.dispose());
}
