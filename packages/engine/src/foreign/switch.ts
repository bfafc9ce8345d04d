import * as tf from '@tensorflow/tfjs-core';
import { withTracer } from '../trace/active.js';

export interface NamedBackend {
  readonly name: string;
  readonly instance: tf.KernelBackend;
}

export function currentBackend(): NamedBackend {
  const instance = tf.backend();
  return { name: tf.getBackend(), instance };
}

/** Makes `backend` the active one for the length of `body`. Unlike `tf.setBackend`, this is synchronous and cheap. */
export function withBackend<Result>({ name, instance }: NamedBackend, body: () => Result): Result {
  const engine = tf.engine();
  const outer = currentBackend();
  Object.assign(engine, { backendName: name, backendInstance: instance });
  try {
    return body();
  } finally {
    Object.assign(engine, { backendName: outer.name, backendInstance: outer.instance });
  }
}

/** Runs `body` on `backend`, out of sight of any trace or gradient. */
export function runAside<Result>(backend: NamedBackend, body: () => Result): Result {
  const { state } = tf.engine();
  state.kernelDepth++;
  try {
    return withTracer(undefined, () => withBackend(backend, body));
  } finally {
    state.kernelDepth--;
  }
}
