// The rows that a model keeps, so that its file alone can explain it.
import type { Column, Safetensors, Table } from '@thalweg/data';
import { foldIn } from '@thalweg/tensor';
import type { ModelFile } from '../model-file.js';
import { shuffled } from '../numeric/random.js';
import { scaledValues } from '../supervised/encode.js';
import type { Encoding } from '../supervised/estimator.js';
import { GAP, labelIndices } from '../supervised/labels.js';
import type { Lesson } from '../supervised/lesson.js';
import { requireColumn } from '../table/columns.js';
import { takeRows } from '../test-rows.js';

/** A table of more columns than this keeps fewer rows in proportion. */
const FULL_COLUMNS = 50;

/** Apart from the keys of the epochs. */
const EXAMPLES_KEY = 2 ** 31 - 1;

/** Stands for a label that the encoding does not know. No reader gives an empty one. */
const OTHER_LABEL = '';

/** Each feature's column, and lastly the target's. */
function layoutOf({
  features,
  target,
}: Encoding): { name: string; type: Column['type']; labels?: readonly string[] }[] {
  return [...features, { ...target, labels: target.task === 'classification' ? target.classes : undefined }];
}

/** Up to `most` of the rows, at random, as `readExamples` will give them. */
export function chooseExamples(table: Table, lesson: Lesson, most: number): Table {
  const { rows, keys } = lesson;
  const columns = layoutOf(lesson).map(({ name }) => requireColumn('fit', table, name));
  const count = Math.ceil(most * Math.min(1, FULL_COLUMNS / columns.length));
  const chosen = Array.from(
    shuffled(foldIn(keys.batches, EXAMPLES_KEY), rows.length).slice(0, count),
    (i) => rows[i],
  );
  const tensors = exampleTensors(
    lesson,
    takeRows(
      { ...table, columns },
      chosen.sort((a, b) => a - b),
    ),
  );
  return tableOf(
    lesson,
    tensors['examples.values'].values as Float64Array,
    tensors['examples.gaps'].values as Uint8Array,
  );
}

/** `[columns, rows]` twice: the values, with a label as its index, and 1 where there is a gap. */
export function exampleTensors(encoding: Encoding, examples: Table): Safetensors['tensors'] {
  const layout = layoutOf(encoding);
  const shape = [layout.length, examples.rowCount];
  const cells = new Float64Array(layout.length * examples.rowCount);
  for (const [j, { type, labels }] of layout.entries()) {
    const column = examples.columns[j];
    const values = labels
      ? Float64Array.from(labelIndices(column, labels), (index) => (index === GAP ? Number.NaN : index))
      : scaledValues('fit', column, type as 'number' | 'date');
    cells.set(values, j * examples.rowCount);
  }
  return {
    'examples.values': { shape, values: cells.map((x) => (Number.isFinite(x) ? x : 0)) },
    'examples.gaps': { shape, values: Uint8Array.from(cells, (x) => Number(!Number.isFinite(x))) },
  };
}

function tableOf(encoding: Encoding, cells: ArrayLike<number>, gaps: ArrayLike<number>): Table {
  const layout = layoutOf(encoding);
  const rowCount = cells.length / layout.length;
  const columns = layout.map(({ name, type, labels }, j): Column => {
    const values = new Float64Array(rowCount).map((_, row) =>
      gaps[j * rowCount + row] ? Number.NaN : cells[j * rowCount + row],
    );
    if (!labels) return { name, type, values } as Column;
    const texts = Array.from(values, (index) =>
      Number.isNaN(index) ? null : (labels[index] ?? OTHER_LABEL),
    );
    return { name, type: 'category', values: texts };
  });
  return { rowCount, columns };
}

export function readExamples(file: ModelFile, encoding: Encoding): Table {
  const shape = [encoding.features.length + 1, file.shapes['examples.values']?.[1] ?? 0];
  return tableOf(encoding, file.tensor('examples.values', shape), file.tensor('examples.gaps', shape));
}
