import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, type Optimizer, ThalwegError, type Tunable } from '@thalweg/core';
import { type Requirement, requireBoolean } from '@thalweg/core/internal';
import { tunable } from '@thalweg/tensor/internal';
import { requireDecay } from './moments.js';
import { increment, mapNamed, stateless, zerosLike } from './transform.js';

/** b ← μ b + u, and then u ← b, or with Nesterov's look ahead u ← μ b + u. */
export function addMomentum(caller: string, momentum: Tunable, nesterov = false): Optimizer {
  const momentumAt = tunable(caller, 'momentum', momentum, requireDecay as Requirement);
  requireBoolean(caller, { nesterov });
  if (momentum === 0) {
    if (!nesterov) return stateless((updates) => updates);
    throw new ThalwegError(`${caller}: nesterov needs a momentum above 0, got 0. Set one, such as 0.9.`);
  }
  const accelerate = (updates: NamedTensors, earlier: NamedTensors, factor: number | tf.Tensor) => {
    const push = (velocity: NamedTensors): NamedTensors =>
      mapNamed(updates, (u, name) => tf.add(tf.mul(velocity[name], factor), u));
    const velocity = push(earlier);
    return { updates: nesterov ? push(velocity) : velocity, state: velocity };
  };
  if (typeof momentum === 'number')
    return {
      init: zerosLike,
      update: (updates, earlier: NamedTensors) => accelerate(updates, earlier, momentum),
    };
  return {
    init: (parameters) => ({ velocity: zerosLike(parameters), step: tf.scalar(0, 'int32') }),
    update(directions, { velocity, step }: { velocity: NamedTensors; step: tf.Tensor }) {
      const { updates, state } = accelerate(directions, velocity, momentumAt(step));
      return { updates, state: { velocity: state, step: increment(step) } };
    },
  };
}
