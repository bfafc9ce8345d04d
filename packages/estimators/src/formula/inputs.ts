// The columns that a formula may read, as numbers in their own units.
import type { Table } from '@thalweg/data';
import type { FormulaInput } from '@thalweg/kan';
import { range } from '../numeric/rows.js';
import { scaledValues } from '../supervised/encode.js';
import type { Feature } from '../supervised/features.js';
import { labelIndices } from '../supervised/labels.js';
import { requireColumn } from '../table/columns.js';

export interface Variable {
  readonly column: string;
  readonly input: FormulaInput;
  readonly values: Float64Array;
  /** Whether a row's value stands for a gap. */
  isFilled(row: number): boolean;
}

const MOST_VARIABLES = 12;
const MOST_LABELS = 4;

function variablesOf(feature: Feature, table: Table): Variable[] {
  const { name } = feature;
  const column = requireColumn('formula', table, name);
  if (feature.type === 'category') {
    const indices = labelIndices(column, feature.labels);
    // The second of two labels says nothing more.
    const count = feature.labels.length === 2 && !feature.hasGaps ? 1 : MOST_LABELS;
    return feature.labels.slice(0, count).map((label, k) => ({
      column: name,
      input: { name, label },
      values: Float64Array.from(indices, (index) => Number(index === k)),
      isFilled: () => false,
    }));
  }
  const raw = scaledValues('formula', column, feature.type);
  const isFilled = (row: number): boolean => !Number.isFinite(raw[row]);
  const hasGaps = feature.hasGaps || !raw.every(Number.isFinite);
  const input = hasGaps ? { name, fallback: feature.centre } : name;
  return [
    { column: name, input, values: raw.map((x, row) => (isFilled(row) ? feature.centre : x)), isFilled },
  ];
}

/** Those of the features that the network leans on most, in the table's order, and how many features are left out. */
export function chooseVariables(
  features: readonly Feature[],
  importance: readonly number[],
  table: Table,
): { variables: Variable[]; leftOut: number } {
  const kept: Variable[][] = [];
  let room = MOST_VARIABLES;
  let leftOut = features.length;
  for (const j of range(features.length).sort((a, b) => importance[b] - importance[a])) {
    if (room === 0) break;
    kept[j] = variablesOf(features[j], table).slice(0, room);
    room -= kept[j].length;
    leftOut--;
  }
  return { variables: kept.flat(), leftOut };
}
