import * as tf from '@tensorflow/tfjs-core';
import { nativeInstructionSets } from '@thalweg/engine';
import { afterEach, beforeAll, beforeEach, describe } from 'vitest';
import { type BackendName, init, mapTree } from '../../src/index.js';

/** The builds of the engine that can run here. */
export const ENGINES: readonly BackendName[] =
  nativeInstructionSets().length > 0 ? ['native', 'wasm'] : ['wasm'];

/** Repeats a suite on each backend. Each test has a scope of its own. */
export function onEach(backends: readonly BackendName[], suite: (backend: BackendName) => void): void {
  describe.each(backends)('on %s', (backend) => {
    beforeAll(() => init({ backend, threads: 1 }));
    beforeEach(() => {
      tf.engine().startScope();
    });
    afterEach(() => {
      tf.engine().endScope();
      tf.disposeVariables();
    });
    suite(backend);
  });
}

/** A tree with each tensor's type, shape and values in its place, for `toEqual`. */
export function contents(tree: unknown): unknown {
  const describeTensor = (x: tf.Tensor) => ({ dtype: x.dtype, shape: x.shape, values: [...x.dataSync()] });
  return mapTree(describeTensor as never, tree);
}
