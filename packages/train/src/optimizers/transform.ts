import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors, Optimizer } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { mapTree, scoped } from '@thalweg/tensor';

export function mapNamed(
  tensors: NamedTensors,
  transform: (x: tf.Tensor, name: string) => tf.Tensor,
): NamedTensors {
  return Object.fromEntries(Object.entries(tensors).map(([name, x]) => [name, transform(x, name)]));
}

export function increment(count: tf.Tensor): tf.Tensor {
  return tf.add(count, tf.scalar(1, 'int32'));
}

export function zerosLike(tensors: NamedTensors): NamedTensors {
  return mapNamed(tensors, (x) => tf.zeros(x.shape));
}

/** A link of a chain that remembers nothing. */
export function stateless(
  transform: (updates: NamedTensors, parameters: NamedTensors) => NamedTensors,
): Optimizer<null> {
  return {
    init: () => null,
    update: (updates, _, parameters) => ({ updates: transform(updates, parameters), state: null }),
  };
}

/** The same optimiser, giving only new tensors and freeing all else that it makes. */
export function tidied<State>(optimizer: Optimizer<State>): Optimizer<State> {
  return {
    init: (parameters) => scoped(() => optimizer.init(parameters)),
    update: (...args) => scoped(() => mapTree(tf.clone, optimizer.update(...args))),
  };
}

/** Applies optimisers one after another, each to the updates of the one before. It leaks nothing that they make. */
export function chain(...optimizers: readonly Optimizer[]): Optimizer<readonly unknown[]> {
  for (const [i, optimizer] of optimizers.entries()) {
    requireFunction('chain', { [`the update of optimiser ${i}`]: optimizer?.update });
  }
  return tidied<readonly unknown[]>({
    init: (parameters) => optimizers.map((optimizer) => optimizer.init(parameters)),
    update(gradients, states, parameters) {
      let updates = gradients;
      const state = optimizers.map((optimizer, i) => {
        const result = optimizer.update(updates, states[i], parameters);
        updates = result.updates;
        return result.state;
      });
      return { updates, state };
    },
  });
}
