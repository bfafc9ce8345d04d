import * as tf from '@tensorflow/tfjs-core';

export interface KernelCall {
  readonly kernel: string;
  /** By name, or by position for a kernel that takes a list. */
  readonly inputs: Readonly<Record<string, tf.Tensor>>;
  readonly attrs: Readonly<Record<string, unknown>>;
  readonly outputs: readonly tf.Tensor[];
}

export interface KernelObserver {
  /** After each kernel, while its tensors are alive. */
  onKernel(call: KernelCall): void;
  /** Before the values of a tensor are read, other than by a kernel. */
  onRead(dataId: object): void;
}

let observed = false;

export function isObserved(): boolean {
  return observed;
}

/**
 * Runs `body`, and tells `observer` of each kernel that it calls. Meanwhile nothing is compiled, and fused primitives
 * run as their definitions, so these are the kernels that any backend would see.
 */
export function observeKernels<Result>(observer: KernelObserver, body: () => Result): Result {
  const engine = tf.engine();
  const { runKernel, readSync } = engine;
  const wasObserved = observed;
  let depth = 0;
  Object.assign(engine, {
    runKernel(kernel: string, inputs: tf.NamedTensorMap, attrs: tf.NamedAttrMap = {}) {
      let result: tf.Tensor | tf.Tensor[];
      depth++;
      try {
        result = runKernel.call(engine, kernel, inputs, attrs);
      } finally {
        depth--;
      }
      if (depth === 0) observer.onKernel({ kernel, inputs, attrs, outputs: [result].flat() });
      return result;
    },
    readSync(dataId: object) {
      if (depth === 0) observer.onRead(dataId);
      return readSync.call(engine, dataId);
    },
  });
  observed = true;
  try {
    return body();
  } finally {
    observed = wasObserved;
    Object.assign(engine, { runKernel, readSync });
  }
}
