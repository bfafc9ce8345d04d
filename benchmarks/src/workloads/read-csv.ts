import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTable } from '@thalweg/data/node';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { defineWorkload } from '../workload.js';

const FILE = 'table.csv';
const BATCH_ROWS = 10_000;
const LABELS = ['oak', 'beech', 'sycamore', 'hornbeam', 'birch', 'willow'];

/** How many columns there are of each kind, and how a normal draw is written in one. */
const KINDS: ReadonlyArray<readonly [count: number, write: (draw: number) => string]> = [
  [8, (draw) => String(draw * Math.PI)],
  [7, (draw) => (100 * draw).toFixed(4)],
  [1, (draw) => (draw > 2 ? '' : draw.toFixed(2))],
  [2, (draw) => String(Math.round(1000 * draw))],
  [2, (draw) => LABELS[Math.floor(1000 * Math.abs(draw)) % LABELS.length]],
];
const WRITERS = KINDS.flatMap(([count, write]) => Array.from({ length: count }, () => write));

export default defineWorkload({
  work: 'a CSV file of 20 columns: 8 at full precision, 8 rounded, 2 of integers and 2 of labels',
  peers: { pandas: 1 / 3 },
  mostMemory: 2,
  settings: { rows: 1_000_000 },
  scaling: { settings: { rows: 100_000 }, mostTime: 12 },
  testSettings: { rows: 1000 },
  inputs: () => ({}),
  writeFiles(folder, { rows }) {
    const path = join(folder, FILE);
    writeFileSync(path, `${WRITERS.map((_, column) => `x${column + 1}`).join(',')}\n`);
    for (let first = 0; first < rows; first += BATCH_ROWS) {
      const length = Math.min(BATCH_ROWS, rows - first);
      const { values } = normalArray(first + 1, [length, WRITERS.length]);
      const lines = Array.from({ length }, (_, row) =>
        WRITERS.map((write, column) => write(values[row * WRITERS.length + column])).join(','),
      );
      appendFileSync(path, `${lines.join('\n')}\n`);
    }
  },
  prepare: (_inputs, _settings, folder) => ({
    async run() {
      const { rowCount, columns } = await readTable(join(folder, FILE));
      // Every 997th row, with a label as its length and a gap as 0.
      const cells = columns.flatMap(({ values }) =>
        Array.from({ length: Math.ceil(rowCount / 997) }, (_, index) => values[997 * index]),
      );
      return {
        rows: [rowCount],
        cells: cells.map((cell) => (typeof cell === 'string' ? cell.length : cell || 0)),
      };
    },
  }),
  agree: { rows: close(0), cells: close(1e-7) },
});
