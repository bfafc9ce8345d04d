import { type Energy, ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { describe } from './gradients/describe.js';
import { isTensor } from './tree.js';

/** The same energy, which refuses in the name of `caller` to give anything but one number for each row. */
export function checkedEnergy(caller: string, energy: Energy): Energy {
  requireFunction(caller, { energy });
  return (x) => {
    const value = energy(x);
    if (isTensor(value) && value.dtype === 'float32' && value.rank === 1 && value.size === x.shape[0])
      return value;
    throw new ThalwegError(
      `${caller}: for ${describe(x)} the energy must give float32 of shape [${x.shape[0]}], one number for each ` +
        `row, got ${describe(value)}. Sum over the other axes, as in tf.sum(…, -1).`,
    );
  };
}
