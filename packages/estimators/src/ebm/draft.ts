import { type Table, tableFromColumns } from '@thalweg/data';
import type { Drafter } from '../draft.js';
import { decode, emptyColumn } from '../table/coding.js';
import { isChoice } from '../table/fields.js';
import type { Ebm } from './ebm.js';
import { ebmEstimator } from './estimator.js';

type Parts = Pick<Ebm, 'layout' | 'correction'>;

/** The rows that the network's inputs stand for, in the data's own columns. */
function tableOf({ layout, correction }: Parts, inputs: Float32Array): Table {
  const { count, width, values } = correction.inputs.decode(inputs);
  const coded = [...layout.measures, ...layout.choices];
  const columns = layout.fields.map((field) => {
    const { column, cells } = emptyColumn(field, count);
    const isConstant = isChoice(field) && field.levels.length === 1;
    const j = coded.indexOf(field);
    for (let row = 0; row < count; row++)
      cells[row] = decode(field, isConstant ? 0 : values[row * width + j]);
    return column;
  });
  return tableFromColumns(columns);
}

/** Its drafts borrow the network that is being trained. */
export function ebmDrafter(parts: Parts, ebmAt: (step: number) => Ebm): Drafter {
  return {
    estimator: (step) => ebmEstimator({ ...ebmAt(step), correction: { ...parts.correction, dispose() {} } }),
    chains(state) {
      const chains = (state as { position?: { values: Float32Array } } | null)?.position;
      return chains && tableOf(parts, chains.values);
    },
  };
}
