import * as tf from '@tensorflow/tfjs-core';
import { grad, type WithAux } from '@thalweg/tensor';
import { sliceColumns } from '../columns.js';

/** The columns to differentiate by, in ascending order. */
type Index = readonly number[];

/** A function's value, and by the text of an index, the gradient of each output of that derivative. */
interface Known {
  readonly value: tf.Tensor;
  readonly gradients: Readonly<Record<string, readonly tf.Tensor[]>>;
}

/** The indices that one more derivative turns into `index`, with the column of that derivative. */
function parentsOf(index: Index): { parent: string; column: number }[] {
  return index.map((column, i) => ({ parent: `${index.toSpliced(i, 1)}`, column }));
}

/**
 * The derivatives whose gradients give all of `wanted`, each after the one that gives it. One gradient gives the
 * derivatives by every column, so a pass that is already planned is used where it can be.
 */
function planPasses(wanted: readonly Index[]): Index[] {
  const passes = new Map<string, Index>();
  const reach = (index: Index): void => {
    if (index.length === 0 || parentsOf(index).some(({ parent }) => passes.has(parent))) return;
    const parent = index.slice(0, -1);
    reach(parent);
    passes.set(`${parent}`, parent);
  };
  // A pure derivative has one parent, and a mixed one a choice, so it goes later.
  const choices = (index: Index): number => new Set(index).size;
  for (const index of wanted.toSorted((a, b) => choices(a) - choices(b))) reach(index);
  return [...passes.values()];
}

/** One output of a derivative that is already known, as `[..., 1]`. */
function pick({ value, gradients }: Known, index: Index, output: number): tf.Tensor {
  const source = parentsOf(index).find(({ parent }) => gradients[parent]?.[output]);
  return source ? sliceColumns(gradients[source.parent][output], source.column) : sliceColumns(value, output);
}

/**
 * The `wanted` partial derivatives of an `f` that maps each point of `[..., columns]` to `[..., outputs]`, each shaped
 * like its value. Every backward pass wraps those before it, so `f` runs once, and the gradient of a loss in several
 * derivatives goes back through each pass once.
 */
export function partials(
  f: (x: tf.Tensor) => tf.Tensor,
  x: tf.Tensor,
  outputs: number,
  wanted: readonly Index[],
): tf.Tensor[] {
  const everyOutput = Array.from({ length: outputs }, (_, output) => output);
  const passes = planPasses(wanted).flatMap((index) => everyOutput.map((output) => ({ index, output })));
  const after = (count: number, points: tf.Tensor): Known => {
    if (count === 0) return { value: f(points), gradients: {} };
    const { index, output } = passes[count - 1];
    const differentiated = (inner: tf.Tensor): WithAux<Known> => {
      const aux = after(count - 1, inner);
      return { value: pick(aux, index, output), aux };
    };
    const { grad: gradient, aux } = grad(differentiated, { aux: true })(points);
    const earlier = aux.gradients[`${index}`] ?? [];
    return { value: aux.value, gradients: { ...aux.gradients, [`${index}`]: [...earlier, gradient] } };
  };
  const known = after(passes.length, x);
  return wanted.map((index) =>
    tf.concat(
      everyOutput.map((output) => pick(known, index, output)),
      -1,
    ),
  );
}
