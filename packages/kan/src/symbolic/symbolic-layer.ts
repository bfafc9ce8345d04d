import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { requireIndices } from '../check.js';
import { defineKanLayer, type Variables } from '../define-layer.js';
import type { KanLayer, LayerDescription } from '../layer.js';
import { applySafely, type SymbolicName, symbolicFunctions, symbolicNames } from './functions.js';

/** The function of each fixed edge of a layer, as plain data. */
export interface SymbolicDescription extends LayerDescription {
  readonly kind: 'symbolic';
  /** By input, then output. Null where there is no edge. */
  readonly functions: readonly (readonly (SymbolicName | null)[])[];
}

/** Its curves are c f(a x + b) + d. The parameter `constants` is `[inputs, outputs, 4]`, and holds a, b, c and d. */
export type SymbolicLayer = KanLayer<SymbolicDescription>;

const CALLER = 'symbolicLayer';
const FLOPS_PER_EDGE = 6;

function requireFunctions({
  kind,
  inputs,
  outputs,
  frozen: _,
  functions,
  ...rest
}: SymbolicDescription): void {
  requireOneOf(['symbolic'])(CALLER, { kind });
  requireNoOtherOptions(CALLER, rest);
  const isList = (list: unknown, length: number): boolean => Array.isArray(list) && list.length === length;
  if (!isList(functions, inputs) || !functions.every((row) => isList(row, outputs))) {
    throw new ThalwegError(`${CALLER}: functions must be ${inputs} lists of ${outputs} names or nulls.`);
  }
  for (const name of functions.flat())
    if (name !== null) requireOneOf(symbolicNames)(CALLER, { function: name });
}

export function restoreSymbolicLayer(description: SymbolicDescription, tensors: NamedTensors): SymbolicLayer {
  requireFunctions(description);
  const { inputs, outputs, functions } = description;
  const names = functions.flat();
  const groups = symbolicNames
    .map((name) => ({ name, edges: names.flatMap((other, edge) => (other === name ? [edge] : [])) }))
    .filter(({ edges }) => edges.length > 0);
  const fixed = groups.flatMap(({ edges }) => edges);
  // The values come grouped by function, after a column of zeros for the edges that have none.
  const columns = names.map(() => 0);
  for (const [i, edge] of fixed.entries()) columns[edge] = i + 1;

  function curves(x: tf.Tensor, { constants }: Variables): tf.Tensor {
    const values = groups.map(({ name, edges }) => {
      const [a, b, c, d] = tf.unstack(tf.gather(tf.reshape(constants, [-1, 4]), edges), 1);
      const sources = tf.gather(
        x,
        edges.map((edge) => Math.floor(edge / outputs)),
        1,
      );
      return tf.add(tf.mul(c, applySafely(symbolicFunctions[name], tf.add(tf.mul(a, sources), b))), d);
    });
    const [rows] = x.shape;
    return tf.reshape(tf.gather(tf.concat([tf.zeros([rows, 1]), ...values], 1), columns, 1), [
      rows,
      inputs,
      outputs,
    ]);
  }

  const layer = defineKanLayer(
    {
      caller: CALLER,
      description,
      layout: { constants: { shape: ['inputs', 'outputs', 4] } },
      flops: FLOPS_PER_EDGE * fixed.length,
      curves,
      restore: restoreSymbolicLayer,
    },
    tensors,
  );
  return Object.assign(layer, {
    select(from: readonly number[], to: readonly number[]): SymbolicLayer {
      requireIndices(`${CALLER}.select`, 'inputs', from, inputs);
      requireIndices(`${CALLER}.select`, 'outputs', to, outputs);
      const cut = (x: tf.Tensor): tf.Tensor => tf.gather(tf.gather(x, [...from]), [...to], 1);
      const kept = from.map((i) => to.map((o) => functions[i][o]));
      return scoped(() =>
        restoreSymbolicLayer(
          { ...description, inputs: from.length, outputs: to.length, functions: kept },
          { constants: cut(layer.parameters.constants), mask: cut(layer.parameters.mask) },
        ),
      );
    },
  });
}
