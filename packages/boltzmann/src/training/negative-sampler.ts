import type * as tf from '@tensorflow/tfjs-core';
import type { Key, NamedTensors } from '@thalweg/core';
import type { Machine } from '../machine.js';

/** Rows that stand for the model in the gradient. There may be more or fewer of them than of the data. */
export interface NegativePhase {
  readonly visible: tf.Tensor;
  /** Default the hidden means given `visible`, which vary less than draws. */
  readonly hidden?: tf.Tensor;
}

/** Draws the negative phase inside the compiled training step. `State` is tensors, in any nesting. */
export interface NegativeSampler<State = unknown> {
  init(key: Key, machine: Machine, batch: tf.Tensor): State;
  draw(
    key: Key,
    machine: Machine,
    batch: tf.Tensor,
    state: State,
  ): NegativePhase & { readonly state: State; readonly metrics?: NamedTensors };
}

/** Draws the negative phase before each step, outside the plan, as an annealer does. Training disposes the tensors. */
export interface AsyncNegativeSampler {
  drawAsync(
    key: Key,
    machine: Machine,
    batch: tf.Tensor,
    options: { signal?: AbortSignal },
  ): Promise<NegativePhase>;
}
