// Tables with a law to find. The last column is the target.
import { feynmanData, functionData, type Table } from '@thalweg/data';

const SIZE = { rows: 600, testRows: 0 };

export const EXAMPLES = {
  sum: {
    label: 'Wave and bowl',
    table: () =>
      functionData((a, b) => Math.sin(3 * a) + 2 * b ** 2, {
        ranges: { a: [-1, 1], b: [-1, 1], idle: [-1, 1] },
        target: 'y',
        noise: 0.02,
        ...SIZE,
      }).train.table,
  },
  nested: {
    label: 'Nested',
    table: () =>
      functionData((a, b) => Math.exp(Math.sin(Math.PI * a) + b ** 2), {
        ranges: { a: [-1, 1], b: [-1, 1] },
        target: 'y',
        ...SIZE,
      }).train.table,
  },
  flux: { label: 'Radiant flux', table: () => feynmanData('II.3.24', SIZE).train.table },
  torque: { label: 'Torque', table: () => feynmanData('I.18.12', SIZE).train.table },
} satisfies Record<string, { label: string; table(): Table }>;

export type ExampleName = keyof typeof EXAMPLES;
