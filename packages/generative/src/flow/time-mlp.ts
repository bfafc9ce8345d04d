import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireCount, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule, type MlpOptions, mlp } from '@thalweg/layers';
import { describeValue, requireBatch } from '@thalweg/tensor/internal';
import { checkedClasses } from '../conditioning.js';
import type { FlowContext, FlowNetwork } from './network.js';

/** The options of {@link timeMlp}. */
export interface TimeMlpOptions extends Omit<MlpOptions, 'inputs' | 'outputs' | 'hidden'> {
  /** Of a row. */
  features: number;
  /** Default three layers of 128. */
  hidden?: readonly number[];
  /** The network sees t, and sin(kπt) and cos(kπt) for k from 1 to this. Default 4. */
  frequencies?: number;
  /** It also sees sin(2ᵏx) and cos(2ᵏx) for k from 1 to this, which shows it fine detail in few dimensions. Default 0. */
  octaves?: number;
  /** It takes `condition` as int32 `[n]`, from 0 to one less than this. */
  classes?: number;
  /** It takes `condition` as float32 `[n, conditions]`. */
  conditions?: number;
}

const NAME = 'timeMlp';

/**
 * Takes hidden layers to He's initial scale. At the usual one the network starts almost linear, and on symmetric data
 * it stays for thousands of steps at the best linear field, which is a Gaussian's.
 */
const GAIN = Math.sqrt(6);

/** A flow's network for rows: an MLP on x, the time and the condition, side by side. Maps `[n, features]` to the same. */
export function timeMlp(options: TimeMlpOptions): FlowNetwork {
  const {
    features,
    hidden = [128, 128, 128],
    frequencies = 4,
    octaves = 0,
    classes,
    conditions,
    ...rest
  } = options ?? {};
  requirePositiveCount(NAME, {
    features,
    ...(classes !== undefined && { classes }),
    ...(conditions !== undefined && { conditions }),
  });
  requireCount(NAME, { frequencies, octaves });
  if (classes && conditions) throw new ThalwegError(`${NAME}: give classes or conditions, not both.`);
  if ('inputs' in rest || 'outputs' in rest)
    throw new ThalwegError(`${NAME}: features gives its inputs and outputs.`);
  const inputs = features * (1 + 2 * octaves) + 1 + 2 * frequencies + (classes ?? conditions ?? 0);
  const body = mlp({ ...rest, inputs, hidden, outputs: features });
  for (const [path, variable] of Object.entries(body.parameters)) {
    const isHidden = path.startsWith('layers.') && !path.startsWith(`layers.${hidden.length}.`);
    if (isHidden) tf.tidy(() => variable.assign(tf.mul(GAIN, variable)));
  }

  const pointColumns = (x: tf.Tensor): tf.Tensor[] => {
    const angles = Array.from({ length: octaves }, (_, k) => tf.mul(2 ** (k + 1), x));
    return [x, ...angles.flatMap((angle) => [tf.sin(angle), tf.cos(angle)])];
  };
  const timeColumns = (time: tf.Tensor | undefined, rows: number): tf.Tensor[] => {
    if (time?.dtype !== 'float32' || time.rank !== 1 || time.size !== rows)
      throw new ThalwegError(`${NAME}: time must be float32 of shape [${rows}], got ${describeValue(time)}.`);
    const t = tf.expandDims(time, 1);
    if (frequencies === 0) return [t];
    const angles = tf.mul(
      t,
      Array.from({ length: frequencies }, (_, k) => (k + 1) * Math.PI),
    );
    return [t, tf.sin(angles), tf.cos(angles)];
  };
  const conditionColumns = (condition: tf.Tensor | undefined, rows: number): tf.Tensor[] => {
    if (classes) {
      const remedy = ' For conditionDropout, build the network with one class more.';
      const labels = tf.expandDims(checkedClasses(NAME, condition, classes, remedy), 1);
      return [tf.cast(tf.equal(labels, tf.range(0, classes, 1, 'int32')), 'float32')];
    }
    if (!conditions && !condition) return [];
    if (condition?.dtype === 'float32' && tf.util.arraysEqual(condition.shape, [rows, conditions ?? 0]))
      return [condition];
    throw new ThalwegError(
      `${NAME}: it was built for ${conditions ? `a condition of ${conditions} numbers` : 'no condition'}, got ` +
        `${describeValue(condition)}. Build it with classes or conditions, and count one more for conditionDropout.`,
    );
  };

  return defineModule<FlowContext>({ body }, (x, { time, condition, field, memory, mask, ...context }) => {
    requireBatch(NAME, x, [features]);
    if (field || memory || mask)
      throw new ThalwegError(`${NAME}: it takes a condition, but no field or memory.`);
    const [rows] = x.shape;
    return body.forward(
      tf.concat([...pointColumns(x), ...timeColumns(time, rows), ...conditionColumns(condition, rows)], 1),
      context,
    );
  });
}
