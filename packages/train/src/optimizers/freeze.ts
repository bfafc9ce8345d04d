import { type NamedTensors, type Optimizer, ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { tidied, zerosLike } from './transform.js';

/** Paths, or a test of a parameter's name. The path `layers.0` covers `layers.0.weight` and `layers.0.bias`. */
export type FrozenParameters = readonly string[] | ((name: string) => boolean);

function covers(path: string, name: string): boolean {
  return name === path || name.startsWith(`${path}.`);
}

/** Leaves some parameters as they are. `optimizer` never sees them: they have no state, decay or share in a norm. */
export function freeze(optimizer: Optimizer, frozen: FrozenParameters): Optimizer {
  requireFunction('freeze', { 'optimizer.update': optimizer?.update });
  const paths = typeof frozen === 'function' ? [] : frozen;
  if (!Array.isArray(paths) || paths.some((path) => typeof path !== 'string')) {
    throw new ThalwegError(
      `freeze: expected an array of parameter names or a function of a name, got ${describeValue(frozen)}.`,
    );
  }
  const isFrozen =
    typeof frozen === 'function' ? frozen : (name: string) => paths.some((path) => covers(path, name));
  const free = (tensors: NamedTensors): NamedTensors =>
    Object.fromEntries(Object.entries(tensors).filter(([name]) => !isFrozen(name)));
  return tidied({
    init(parameters) {
      const names = Object.keys(parameters);
      const stray = paths.find((path) => !names.some((name) => covers(path, name)));
      if (stray !== undefined) {
        throw new ThalwegError(`freeze: no parameter is named "${stray}". Choose from ${names.join(', ')}.`);
      }
      if (names.every((name) => isFrozen(name))) {
        throw new ThalwegError(`freeze: every parameter is frozen. Leave one of ${names.join(', ')} free.`);
      }
      return optimizer.init(free(parameters));
    },
    update(gradients, earlier, parameters) {
      const { updates, state } = optimizer.update(free(gradients), earlier, free(parameters));
      return { updates: { ...zerosLike(gradients), ...updates }, state };
    },
  });
}
