// Kernels that another backend lacks are lent to it: their inputs are read back, and the host computes the results.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { BACKEND_NAME } from '../backend/backend.js';
import { makeTensor, specOf } from '../backend/words.js';
import { callOf } from '../lower/index.js';
import { onArrays } from '../trace/kernels.js';
import { type NamedBackend, runAside } from './switch.js';

const lent = new WeakSet<tf.KernelFunc>();

/** The engine, if it has been started. */
function lender(): NamedBackend {
  const name = tf.findBackendFactory(BACKEND_NAME) ? BACKEND_NAME : 'cpu';
  return { name, instance: tf.findBackend(name) };
}

/** The kernel of this name for any backend, computed on the host. */
export function onHost(name: string): tf.KernelFunc {
  return (params) => {
    const call = callOf(name, params);
    const given = call.inputs.map(([, { dataId }]) => tf.engine().readSync(dataId) as tf.TypedArray);
    const run = onArrays(call, Array.isArray(params.inputs));
    const { isList, arrays, specs } = runAside(lender(), () => run(given));
    const results = specs.map((spec, i) => makeTensor(arrays[i], specOf(spec)));
    return isList ? results : results[0];
  };
}

/** Sees to it that a backend has this kernel, and says whether it is a lent one. */
export function lendIfMissing(kernelName: string, backendName: string): boolean {
  const own = tf.getKernel(kernelName, backendName);
  if (own) return lent.has(own.kernelFunc);
  if (!tf.getKernel(kernelName, lender().name)) {
    throw new ThalwegError(
      `The ${backendName} backend has no kernel ${kernelName}, and the host has none to lend.`,
      {
        code: 'unavailable',
      },
    );
  }
  const kernelFunc = onHost(kernelName);
  lent.add(kernelFunc);
  tf.registerKernel({ kernelName, backendName, kernelFunc });
  return true;
}
