// Layers in which a vector for each example scales and shifts its channels.
import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { linear, requireWidth } from '../linear.js';
import { defineModule } from '../module.js';

/** The options of {@link film} and {@link gatedConditioning}. */
export interface ModulationOptions {
  key: Key;
  channels: number;
  /** The length of each example's `condition`. */
  conditions: number;
}

/** The context of a module that reads a condition for each row. */
export type ConditionContext = ForwardContext & Pick<Conditioning, 'condition'>;

/** Refuses a member of the context that is missing, or is not of this type and shape. */
export function requireGiven(
  caller: string,
  name: string,
  value: tf.Tensor | undefined,
  shape: readonly number[],
  dtype: tf.DataType = 'float32',
): asserts value is tf.Tensor {
  if (value instanceof tf.Tensor && value.dtype === dtype && tf.util.arraysEqual(value.shape, [...shape]))
    return;
  const remedy = value === undefined ? ` Call forward(x, { ${name} }).` : '';
  throw new ThalwegError(
    `${caller}: ${name} must be ${dtype} of shape [${shape.join(', ')}], got ${describeValue(value)}.${remedy}`,
  );
}

/** y = x · scale(a) + b, where [a, b] is a linear map of the condition. */
function modulation(
  caller: string,
  scale: (a: tf.Tensor) => tf.Tensor,
  options: ModulationOptions,
): Module<ConditionContext> {
  const { key, channels, conditions, ...rest } = { ...options };
  requireKey(caller, key);
  requirePositiveCount(caller, { channels, conditions });
  requireNoOtherOptions(caller, rest);
  const projection = linear({ key, inputs: conditions, outputs: 2 * channels });
  return defineModule<ConditionContext>({ projection }, (x, { condition }) => {
    requireWidth(caller, x, channels, 'channels');
    if (x.rank < 2)
      throw new ThalwegError(`${caller}: expected [batch, ..., ${channels}], got ${describeValue(x)}.`);
    requireGiven(caller, 'condition', condition, [x.shape[0], conditions]);
    const perExample = x.shape
      .slice()
      .fill(1, 1, -1)
      .with(-1, 2 * channels);
    const [a, b] = tf.split(tf.reshape(projection.forward(condition), perExample), 2, x.rank - 1);
    return tf.add(tf.mul(x, scale(a)), b);
  });
}

/**
 * Feature-wise linear modulation: y = x (1 + γ) + β, where [γ, β] = `projection`(condition). `x` is
 * `[batch, ..., channels]` and the context's `condition` is `[batch, conditions]`.
 */
export function film(options: ModulationOptions): Module<ConditionContext> {
  return modulation('film', (gamma) => tf.add(gamma, 1), options);
}

/** y = x σ(g) + β, where [g, β] = `projection`(condition). The shapes are those of `film`. */
export function gatedConditioning(options: ModulationOptions): Module<ConditionContext> {
  return modulation('gatedConditioning', tf.sigmoid, options);
}
