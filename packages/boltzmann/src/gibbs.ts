import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { foldIn, scan, split } from '@thalweg/tensor';
import type { Machine } from './machine.js';
import type { Temperature, Units } from './units/units.js';

/** Draws with no activation: fair coins, for binary units. */
export function randomValues(key: Key, units: Units, count: number): tf.Tensor {
  return tf.tidy(() => units.sample(key, tf.zeros([count, units.size])));
}

/** One round of Gibbs sampling, v → h → v. */
export function gibbsStep(
  key: Key,
  machine: Machine,
  visible: tf.Tensor,
  temperature?: Temperature,
): tf.Tensor {
  const [up, down] = split(key);
  return tf.tidy(() =>
    machine.sampleVisible(down, machine.sampleHidden(up, visible, temperature), temperature),
  );
}

/** Applies `step` to a state `count` times, each with a key of its own. The first is outside the loop, to share work. */
export function repeat<State>(
  key: Key,
  count: number,
  start: State,
  step: (key: Key, state: State) => State,
): State {
  if (count === 0) return start;
  const [firstKey, restKey] = split(key);
  const first = step(firstKey, start);
  if (count === 1) return first;
  return scan((state: State, i) => ({ state: step(foldIn(restKey, i), state) }), first, { length: count - 1 })
    .state;
}
