import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, type Optimizer, requireBoolean, ThalwegError } from '@thalweg/core';
import { requireDecay } from './moments.js';
import { mapNamed, stateless, zerosLike } from './transform.js';

/** b ← μ b + u, and then u ← b, or with Nesterov's look ahead u ← μ b + u. */
export function addMomentum(caller: string, momentum: number, nesterov = false): Optimizer {
  requireDecay(caller, { momentum });
  requireBoolean(caller, { nesterov });
  if (momentum === 0) {
    if (!nesterov) return stateless((updates) => updates);
    throw new ThalwegError(`${caller}: nesterov needs a momentum above 0, got 0. Set one, such as 0.9.`);
  }
  const push = (velocity: NamedTensors, updates: NamedTensors): NamedTensors =>
    mapNamed(updates, (u, name) => tf.add(tf.mul(velocity[name], momentum), u));
  return {
    init: zerosLike,
    update(updates, earlier: NamedTensors) {
      const velocity = push(earlier, updates);
      return { updates: nesterov ? push(velocity, updates) : velocity, state: velocity };
    },
  };
}
