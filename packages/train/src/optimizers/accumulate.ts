import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors, Optimizer } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { flatten } from '@thalweg/tensor';
import { increment, mapNamed, tidied, zerosLike } from './transform.js';

/** The options of {@link accumulate}. */
export interface AccumulateOptions {
  /** How many gradients make one update. */
  steps: number;
}

interface Accumulation {
  /** How many gradients are in `sum`. */
  readonly count: tf.Tensor;
  readonly sum: NamedTensors;
  readonly inner: unknown;
}

/** One of two trees of the same form, chosen by a tensor, so that the choice compiles. */
function choose<Tree>(condition: tf.Tensor, ifTrue: Tree, ifFalse: Tree): Tree {
  const { leaves, rebuild } = flatten(ifTrue);
  const others = flatten(ifFalse).leaves;
  return rebuild(leaves.map((leaf, i) => tf.where(condition, leaf, others[i])));
}

/**
 * Gives `optimizer` the mean of every `steps` gradients, as a batch that many times larger would, and leaves the
 * parameters alone in between. Its schedules count its own updates.
 */
export function accumulate(optimizer: Optimizer, options: AccumulateOptions): Optimizer {
  const { steps, ...rest } = { ...options };
  requireNoOtherOptions('accumulate', rest);
  requireFunction('accumulate', { 'optimizer.update': optimizer?.update });
  requirePositiveCount('accumulate', { steps });
  if (steps === 1) return optimizer;
  const empty = (parameters: NamedTensors, inner: unknown): Accumulation => ({
    count: tf.scalar(0, 'int32'),
    sum: zerosLike(parameters),
    inner,
  });
  return tidied<Accumulation>({
    init: (parameters) => empty(parameters, optimizer.init(parameters)),
    update(gradients, earlier, parameters) {
      const count = increment(earlier.count);
      const sum = mapNamed(gradients, (g, name) => tf.add(earlier.sum[name], g));
      const mean = mapNamed(sum, (total) => tf.div(total, steps));
      const { updates, state } = optimizer.update(mean, earlier.inner, parameters);
      return choose(
        tf.equal(count, tf.scalar(steps, 'int32')),
        { updates, state: empty(gradients, state) },
        { updates: zerosLike(gradients), state: { count, sum, inner: earlier.inner } },
      );
    },
  });
}
