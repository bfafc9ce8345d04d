import * as tf from '@tensorflow/tfjs-core';
import type { Cotangent } from '../tape.js';
import { repeatTo, reshapeTo, sizeOf, sumTo } from './arrays.js';
import { type Rules, rule } from './rule.js';

/** Joins the leading axes, which turns a batch of products with one shared matrix into a single product. */
function asRows(x: tf.Tensor): tf.Tensor {
  return reshapeTo(x, [sizeOf(x.shape, 0, -1), x.shape[x.rank - 1]]);
}

/** For Y = A B: dA = dY Bᵀ and dB = Aᵀ dY. A factor that was given transposed gets the transpose of its gradient. */
export function matMulCotangents(
  dy: tf.Tensor,
  [a, b]: tf.Tensor[],
  { transposeA, transposeB }: tf.BatchMatMulAttrs,
): Record<'a' | 'b', Cotangent> {
  return {
    a: (shape) =>
      sumTo(transposeA ? tf.matMul(b, dy, transposeB, true) : tf.matMul(dy, b, false, !transposeB), shape),
    b: (shape) => {
      const isShared = sizeOf(shape, 0, -2) === 1 && !transposeA;
      const [left, right] = isShared ? [asRows(a), asRows(dy)] : [a, dy];
      const db = transposeB ? tf.matMul(right, left, true, transposeA) : tf.matMul(left, right, !transposeA);
      return isShared ? reshapeTo(db, shape) : sumTo(db, shape);
    },
  };
}

/** `tf.einsum`, after summing the axes that only one operand has, for which tfjs's kernels drop the other operand. */
function contract(terms: readonly string[], operands: readonly tf.Tensor[], output: string): tf.Tensor {
  const kept = terms.map((term, index) =>
    [...term].filter((label) => terms.with(index, output).join('').includes(label)).join(''),
  );
  const summed = operands.map((operand, index) => {
    const axes = [...operand.shape.keys()].filter((axis) => !kept[index].includes(terms[index][axis]));
    return axes.length > 0 ? tf.sum(operand, axes) : operand;
  });
  return tf.einsum(`${kept.join(',')}->${output}`, ...summed);
}

/**
 * The gradient of an operand contracts dy with the other operands. Along an axis that the operand alone has, and that
 * was therefore summed, the gradient is repeated.
 */
function einsumCotangents(dy: tf.Tensor, operands: tf.Tensor[], { equation }: tf.EinsumAttrs): Cotangent[] {
  const [left, output] = equation.replaceAll(/\s/g, '').split('->');
  const terms = left.split(',');
  return terms.map((term, index) => (shape) => {
    const others = terms.with(index, output);
    const isShared = (label: string): boolean => others.some((other) => other.includes(label));
    const shared = [...term].filter(isShared).join('');
    const contracted = contract(others, operands.with(index, dy), shared);
    const kept = shape.map((length, axis) => (isShared(term[axis]) ? length : 1));
    return repeatTo(reshapeTo(contracted, kept), shape);
  });
}

export const CONTRACTION_RULES: Rules = {
  BatchMatMul: rule(['a', 'b'], matMulCotangents),
  Einsum: rule('all', einsumCotangents),
};
