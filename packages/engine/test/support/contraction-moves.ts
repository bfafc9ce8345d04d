import * as tf from '@tensorflow/tfjs-core';
import type { Builder, Move } from './builder.js';

const LENGTHS = [1, 1, 2, 3, 5, 7, 17];
const EQUATIONS = `ij,jk->ik ij,kj->ki bij,bjk->bik ij,ik->i i,j->ij i,i-> ij->ji ijk->j ij,ij->j ijk,kl->lji
  ij,kl->il bi,bij->jb`.split(/\s+/);

function reduce(b: Builder, name: string, x: tf.Tensor, accuracy = {}): void {
  const axes = b.chance(0.2) ? undefined : b.shuffled(x.shape.keys()).filter(() => b.chance());
  const keep = b.chance();
  b.step(`${name} ${axes} ${keep}`, [x], (y) => tf[name](y, axes, keep), accuracy);
}

/** Einstein's sum by its definition. The cpu kernel is wrong where a label is summed in one operand alone. */
function einsumByDefinition(equation: string, operands: tf.Tensor[]): tf.Tensor {
  const [left, output] = equation.split('->');
  const labels = [...new Set(output + left.replace(',', ''))];
  const factors = left.split(',').map((word, i) => {
    const order = labels.map((label) => word.indexOf(label));
    const shape = order.map((axis) => operands[i].shape[axis] ?? 1);
    const present = order.filter((axis) => axis >= 0);
    return tf.reshape(tf.transpose(operands[i], present), shape);
  });
  const product = factors.reduce((a, b) => tf.mul(a, b));
  return tf.sum(product, [...labels.keys()].slice(output.length));
}

/** Two stacks of matrices that can be multiplied. */
function factors(b: Builder) {
  const x = b.filled('float32', 2);
  const [transposeA, transposeB] = [b.chance(), b.chance()];
  const [depth, columns] = [x.shape[x.rank - (transposeA ? 2 : 1)], b.oneOf([...LENGTHS, 33])];
  // The cpu kernel broadcasts rightly only when one side has a single matrix.
  const leading = x.rank === 2 ? b.oneOf([[], [], [2]]) : b.oneOf([[], [1], x.shape.slice(0, -2)]);
  const y = b.shaped([...leading, ...(transposeB ? [columns, depth] : [depth, columns])], 'float32');
  return { x, y, transposeA, transposeB, depth, columns };
}

export const CONTRACTION_MOVES: Record<string, Move> = {
  sum: (b) => {
    const x = b.pick('float32');
    reduce(b, b.oneOf(['sum', 'mean']), x, { terms: x.size + 1 });
  },
  intSum: (b) => reduce(b, 'sum', b.pick(b.oneOf(['int32', 'bool'] as const))),
  extreme: (b) => {
    const x = b.filled(b.oneOf(['float32', 'int32'] as const), 0);
    reduce(b, b.oneOf(['max', 'min']), x, { absolute: 0 });
  },
  truth: (b) => reduce(b, b.oneOf(['all', 'any']), b.filled('bool', 0)),
  // The factors are near 1, so that no order of them overflows.
  prod: (b) => {
    const x = b.step('shrink', [b.tamed(b.filled('float32'))], (y) => tf.add(tf.mul(y, 2 ** -12), 1));
    reduce(b, 'prod', x, { terms: x.size });
  },
  locate: (b) => {
    const x = b.filled();
    const [name, axis] = [b.oneOf(['argMax', 'argMin']), b.axis(x.rank)];
    b.step(`${name} ${axis}`, [x], (y) => tf[name](y, axis));
  },
  softmax: (b) => {
    const x = b.filled('float32');
    b.step('softmax', [x], (y) => tf.softmax(y), { ulps: 8 + Math.log2(x.size) });
  },
  matMul: (b) => {
    const { x, y, transposeA, transposeB, depth } = factors(b);
    const apply = (p, q) => tf.matMul(p, q, transposeA, transposeB);
    b.step(`matMul ${transposeA} ${transposeB}`, [x, y], apply, { terms: depth });
  },
  crossedBatches: (b) => {
    const [rows, depth, columns] = [0, 1, 2].map(() => b.oneOf(LENGTHS));
    const args = [b.shaped([2, 1, rows, depth], 'float32'), b.shaped([3, depth, columns], 'float32')];
    const reference = (p, q) =>
      tf.matMul(tf.broadcastTo(p, [2, 3, rows, depth]), tf.broadcastTo(q, [2, 3, depth, columns]));
    b.step('matMul of crossed batches', args, (p, q) => tf.matMul(p, q), { terms: depth, reference });
  },
  fusedMatMul: (b) => {
    const { x, y, transposeA, transposeB, depth, columns } = factors(b);
    const activation = b.oneOf(['linear', 'relu', 'elu', 'leakyrelu', 'prelu'] as const);
    const apply = (a, right, bias) => {
      const slopes = { leakyreluAlpha: 0.25, preluActivationWeights: tf.fill([columns], 0.5) };
      return tf.fused.matMul({ a, b: right, transposeA, transposeB, bias, activation, ...slopes });
    };
    const args = [x, y, b.shaped([columns], 'float32')];
    b.step(`fused matMul ${activation}`, args, apply, { terms: depth + 4, absolute: 2 ** -51 });
  },
  einsum: (b) => {
    const equation = b.oneOf(EQUATIONS);
    const lengths = Object.fromEntries([...'bijkl'].map((label) => [label, b.between(1, 5)]));
    const shapeOf = (word: string) => [...word].map((label) => lengths[label]);
    const shapes = equation.split('->')[0].split(',').map(shapeOf);
    const args = shapes.map((shape) => b.tamed(b.shaped(shape, 'float32')));
    const reference = (...operands) => einsumByDefinition(equation, operands);
    b.step(equation, args, (...operands) => tf.einsum(equation, ...operands), { terms: 30, reference });
  },
};
