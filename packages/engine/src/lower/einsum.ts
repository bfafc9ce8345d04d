import type * as tf from '@tensorflow/tfjs-core';
import { reshape } from '../graph/arrays.js';
import { matmul, reduce } from '../graph/contractions.js';
import type { Graph } from '../graph/graph.js';
import { sizeOf, transpose } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import type { Lowerings } from './lowering.js';

/** An array with a letter for each axis. */
interface Term {
  readonly value: Value;
  readonly labels: readonly string[];
}

/** Sums over the axes that are in none of the groups, and makes one axis of each group. */
function arrange(graph: Graph, { value, labels }: Term, groups: readonly (readonly string[])[]): Value {
  const kept = groups.flat().map((label) => labels.indexOf(label));
  const summed = [...labels.keys()].filter((axis) => !kept.includes(axis));
  const shape = groups.map((group) => sizeOf(group.map((label) => value.shape[labels.indexOf(label)])));
  return reshape(graph, transpose(reduce(graph, 'sum', value, summed), [...kept, ...summed]), shape);
}

/** The product of two terms as one batched matmul, summed over every label that is not `wanted`. */
function contract(
  graph: Graph,
  a: Term,
  b: Term,
  wanted: string,
  lengths: ReadonlyMap<string, number>,
): Term {
  const isWanted = (label: string): boolean => wanted.includes(label);
  const shared = a.labels.filter((label) => b.labels.includes(label));
  const own = ({ labels }: Term): string[] =>
    labels.filter((label) => isWanted(label) && !shared.includes(label));
  const [batch, depth] = [shared.filter(isWanted), shared.filter((label) => !isWanted(label))];
  const product = matmul(
    graph,
    arrange(graph, a, [batch, own(a), depth]),
    arrange(graph, b, [batch, depth, own(b)]),
  );
  const labels = [...batch, ...own(a), ...own(b)];
  return {
    labels,
    value: reshape(
      graph,
      product,
      labels.map((label) => lengths.get(label) ?? 1),
    ),
  };
}

export const EINSUM: Lowerings = {
  Einsum: (graph, inputs, { equation }: tf.EinsumAttrs) => {
    const [, left, output] = /^([a-z,]*)->([a-z]*)$/i.exec(equation.replaceAll(/\s/g, '')) ?? [];
    const words = left?.split(',') ?? [];
    const terms = Object.values(inputs).map((value, i) => ({ value, labels: [...(words[i] ?? '')] }));
    const lengths = new Map(
      terms.flatMap(({ value, labels }) => labels.map((label, i) => [label, value.shape[i]])),
    );
    const isSound = ({ value, labels }: Term): boolean =>
      value.dtype === 'float32' &&
      new Set(labels).size === value.shape.length &&
      labels.every((label, axis) => lengths.get(label) === value.shape[axis]);
    if (words.length !== terms.length || !terms.every(isSound) || lengths.size > 8) return undefined;
    if (new Set([...output].filter((label) => lengths.has(label))).size !== output.length) return undefined;

    const result = terms.reduce<Term>(
      (product, term, i) =>
        i === 0 ? term : contract(graph, product, term, words.slice(i + 1) + output, lengths),
      terms[0],
    );
    return arrange(
      graph,
      result,
      [...output].map((label) => [label]),
    );
  },
};
