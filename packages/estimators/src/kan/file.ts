// What a KAN's model file holds beyond any predictor's: the network's description, and some of the fitted rows.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { Column, Safetensors, Table } from '@thalweg/data';
import { type Kan, type KanDescription, restoreKan } from '@thalweg/kan';
import { scoped } from '@thalweg/tensor';
import type { ModelFile } from '../model-file.js';
import { type Encoding, taskOf } from '../supervised/estimator.js';
import { totalWidth } from '../supervised/features.js';
import { GAP, labelIndices } from '../supervised/labels.js';
import { readEncoding } from '../supervised/restore.js';

const PREFIX = 'network.';

/** Stands for a label that the encoding does not know. No reader gives an empty one. */
const OTHER_LABEL = '';

/** Each feature's column, and lastly the target's. */
function layoutOf({
  features,
  target,
}: Encoding): { name: string; type: Column['type']; labels?: readonly string[] }[] {
  return [...features, { ...target, labels: target.task === 'classification' ? target.classes : undefined }];
}

export function readKan(file: ModelFile): Kan {
  const { features, target } = readEncoding(file);
  const { network: description } = file.preprocessing as { network: KanDescription };
  const stored = Object.entries(file.shapes)
    .filter(([name]) => name.startsWith(PREFIX))
    .map(([name, shape]) => ({ name, shape, values: Float32Array.from(file.tensor(name, shape)) }));
  let network: Kan;
  try {
    network = scoped(() => {
      const named = stored.map(({ name, shape, values }) => [
        name.slice(PREFIX.length),
        tf.tensor(values, [...shape]),
      ]);
      return restoreKan(description, Object.fromEntries(named));
    });
  } catch (error) {
    throw error instanceof ThalwegError ? file.damaged(`its network is not valid (${error.message})`) : error;
  }
  if (network.inputs === totalWidth(features) && network.outputs === taskOf(target).outputs) return network;
  network.dispose();
  throw file.damaged('its network does not fit its columns');
}

/** `[columns, rows]` twice: the values, with a label as its index, and 1 where there is a gap. */
export function exampleTensors(encoding: Encoding, examples: Table): Safetensors['tensors'] {
  const layout = layoutOf(encoding);
  const shape = [layout.length, examples.rowCount];
  const cells = new Float64Array(layout.length * examples.rowCount);
  for (const [j, { labels }] of layout.entries()) {
    const column = examples.columns[j];
    const values = labels
      ? Float64Array.from(labelIndices(column, labels), (index) => (index === GAP ? Number.NaN : index))
      : (column.values as Float64Array);
    cells.set(values, j * examples.rowCount);
  }
  return {
    'examples.values': { shape, values: cells.map((x) => (Number.isFinite(x) ? x : 0)) },
    'examples.gaps': { shape, values: Uint8Array.from(cells, (x) => Number(!Number.isFinite(x))) },
  };
}

export function readExamples(file: ModelFile, encoding: Encoding): Table {
  const layout = layoutOf(encoding);
  const rowCount = file.shapes['examples.values']?.[1] ?? 0;
  const [cells, gaps] = ['values', 'gaps'].map((name) =>
    file.tensor(`examples.${name}`, [layout.length, rowCount]),
  );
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
