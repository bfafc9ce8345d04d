import * as tf from '@tensorflow/tfjs-core';
import type { LoopResults } from '@thalweg/engine/internal';
import { whileLoop } from '../loops.js';
import { backpropagate, type Seed } from './backpropagate.js';
import { record } from './record.js';
import type { TapeNode } from './tape.js';

/** One iteration of a loop over lists of tensors. */
export type Iteration = (carries: readonly tf.Tensor[], index: tf.Tensor) => LoopResults<tf.Tensor>;

/** States that are held at once. Up to 2¹⁵ iterations, each is run again fewer than 15 times, and most far fewer. */
const SLOTS = 16;

/** A stack of states. `marks` says before which iteration each was taken, and `top` is the last slot in use. */
interface Checkpoints {
  readonly states: tf.Tensor[];
  readonly marks: tf.Tensor;
  readonly top: tf.Tensor;
}

const int = (value: number): tf.Tensor => tf.scalar(value, 'int32');

function rowOf(rows: tf.Tensor, index: tf.Tensor): tf.Tensor {
  return tf.reshape(tf.gather(rows, tf.reshape(index, [1])), rows.shape.slice(1));
}

function withRow(rows: tf.Tensor, index: tf.Tensor, row: tf.Tensor): tf.Tensor {
  const slots = tf.reshape(tf.range(0, SLOTS, 1, 'int32'), [SLOTS, ...row.shape.map(() => 1)]);
  return tf.where(tf.equal(slots, index), row, rows);
}

/** Runs on from the top state until that before iteration `wanted` is on top, halving the gap while slots are short. */
function approach(iterate: Iteration, start: Checkpoints, wanted: tf.Tensor): Checkpoints {
  const push = ({ states, marks, top }: Checkpoints): Checkpoints => {
    const from = rowOf(marks, top);
    const gap = tf.sub(wanted, from);
    const free = tf.sub(int(SLOTS - 1), top);
    const share = tf.where(
      tf.equal(free, int(1)),
      gap,
      tf.cast(tf.mul(0.5, tf.cast(gap, 'float32')), 'int32'),
    );
    const to = tf.add(from, tf.where(tf.lessEqual(gap, free), int(1), share));
    const { carries } = whileLoop(
      ({ index }) => tf.less(index, to),
      ({ carries, index }) => ({
        carries: [...iterate(carries, index).carries],
        index: tf.add(index, int(1)),
      }),
      { carries: states.map((rows) => rowOf(rows, top)), index: from },
    );
    const next = tf.add(top, int(1));
    return {
      states: states.map((rows, i) => withRow(rows, next, carries[i])),
      marks: withRow(marks, next, to),
      top: next,
    };
  };
  return whileLoop(({ marks, top }) => tf.less(rowOf(marks, top), wanted), push, start);
}

/** Pulls gradients back through one iteration, to its carries and then to the tensors that `targetsOf` picks. */
export function reverseIteration(
  iterate: Iteration,
  carries: readonly tf.Tensor[],
  index: tf.Tensor,
  gradientOf: (result: tf.Tensor, position: number) => tf.Tensor,
  targetsOf: (nodes: readonly TapeNode[]) => readonly tf.Tensor[],
): tf.Tensor[] {
  const inputs = carries.map(tf.clone);
  const forward = (): tf.Tensor[] => {
    const next = iterate(inputs, index);
    return [...next.carries, ...next.outputs].map(tf.clone);
  };
  return record(forward, (results, nodes) => {
    const seeds = results.map((result, i): Seed => [result, gradientOf(result, i)]);
    return backpropagate(nodes, seeds, [...inputs, ...targetsOf(nodes)]);
  });
}

/**
 * Given the gradients of a loop's last carries and stacked outputs, gives those of its first carries and of the
 * `targets` that its body refers to. It is a loop itself, which recomputes each state from a few checkpoints.
 */
export function reverseLoop(
  iterate: Iteration,
  targets: readonly tf.Tensor[],
  { initial, count, gradients }: { initial: tf.Tensor[]; count: tf.Tensor; gradients: tf.Tensor[] },
): tf.Tensor[] {
  const width = initial.length;
  const start = {
    left: count,
    stack: {
      states: initial.map((x) => tf.broadcastTo(tf.expandDims(x), [SLOTS, ...x.shape])),
      marks: tf.zeros([SLOTS], 'int32'),
      top: int(0),
    } as Checkpoints,
    sums: [...gradients.slice(0, width), ...targets.map(({ shape }) => tf.fill(shape, 0, 'float32'))],
  };
  const retreat = ({ left, stack, sums }: typeof start): typeof start => {
    const index = tf.sub(left, int(1));
    const { states, marks, top } = approach(iterate, stack, index);
    const terms = reverseIteration(
      iterate,
      states.map((rows) => rowOf(rows, top)),
      index,
      (_, i) => (i < width ? sums[i] : rowOf(gradients[i], index)),
      () => targets,
    );
    return {
      left: index,
      stack: { states, marks, top: tf.sub(top, int(1)) },
      sums: terms.map((term, i) => (i < width ? term : tf.add(sums[i], term))),
    };
  };
  return whileLoop(({ left }) => tf.greater(left, int(0)), retreat, start).sums;
}
