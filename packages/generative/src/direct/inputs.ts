// What the models that draw a row in one pass of a network have in common: how they take rows and conditions.
import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { describeValue, perRow, requireBatch, rowSums } from '@thalweg/tensor/internal';
import { checkedClasses, conditioningFor } from '../conditioning.js';

/** The condition is joined to the last axis of each network's input, so the networks need that many more inputs. */
export interface ConditionOptions {
  /** The number of classes, if `condition` is a class for each row: int32 `[n]`. It is joined one-hot. */
  classes?: number;
  /** The number of values, if `condition` is float32 `[n, conditions]`. */
  conditions?: number;
}

export interface Joiner {
  /** How many values are joined. */
  readonly width: number;
  /** Checks the conditioning of `rows` rows, and gives what joins it to an input. */
  (conditioning: Conditioning | undefined, rows: number): (x: tf.Tensor) => tf.Tensor;
}

/** A length or a list of lengths, as a list. */
export function shapeOf(caller: string, name: string, value: number | readonly number[]): readonly number[] {
  const shape = Array.isArray(value) && value.length > 0 ? value : [value];
  for (const length of shape) requirePositiveCount(caller, { [name]: length });
  return shape;
}

/** The log density of each row under the standard normal distribution. */
export function logStandardNormal(z: tf.Tensor): tf.Tensor {
  return rowSums(tf.mul(-0.5, tf.add(tf.square(z), Math.log(2 * Math.PI))));
}

/** `steps` evenly spaced codes, from that of one row to that of another. */
export function lineBetween(
  encode: (x: tf.Tensor) => tf.Tensor,
  from: tf.Tensor,
  to: tf.Tensor,
  steps: number,
): tf.Tensor {
  requirePositiveCount('interpolate', { steps });
  const [start, end] = [from, to].map((row) => {
    if (row?.shape?.[0] === 1) return encode(row);
    throw new ThalwegError(`interpolate: each end must be one row, [1, ...], got ${describeValue(row)}.`);
  });
  const shares = Float32Array.from({ length: steps }, (_, i) => i / Math.max(1, steps - 1));
  const column = perRow(tf.tensor1d(shares), start);
  return tf.add(start, tf.mul(column, tf.sub(end, start)));
}

function joinLast(x: tf.Tensor, values: tf.Tensor): tf.Tensor {
  const [rows, width] = values.shape;
  const grid = x.shape.slice(1, -1);
  const spread = tf.tile(tf.reshape(values, [rows, ...grid.map(() => 1), width]), [1, ...grid, 1]);
  return tf.concat([x, spread], -1);
}

export function joinerOf(caller: string, { classes, conditions }: ConditionOptions): Joiner {
  if (classes !== undefined && conditions !== undefined) {
    throw new ThalwegError(
      `${caller}: give classes or conditions, not both. To have both, put a one-hot class among the conditions.`,
    );
  }
  if (classes !== undefined) requirePositiveCount(caller, { classes });
  if (conditions !== undefined) requirePositiveCount(caller, { conditions });
  const width = classes ?? conditions ?? 0;
  const join = (conditioning: Conditioning | undefined, rows: number) => {
    const { condition, ...others } = conditioningFor(caller, conditioning, rows);
    const [stray] = Object.keys(others);
    if (stray) throw new ThalwegError(`${caller}: it takes no "${stray}", only a "condition".`);
    if (width === 0) {
      if (condition === undefined) return (x: tf.Tensor) => x;
      throw new ThalwegError(`${caller}: it takes no condition. Build it with classes or conditions.`);
    }
    const values = classes
      ? tf.cast(
          tf.equal(
            tf.expandDims(checkedClasses(caller, condition, classes), 1),
            tf.range(0, classes, 1, 'int32'),
          ),
          'float32',
        )
      : (condition as tf.Tensor);
    requireBatch(`${caller}: condition`, values, [width]);
    return (x: tf.Tensor) => joinLast(x, values);
  };
  return Object.assign(join, { width });
}
