import * as tf from '@tensorflow/tfjs-core';
import type { EngineBackend } from './backend.js';

/** The stock kernel writes into its input `tensor`, which others may share, so it is given a copy. */
function onCopy(kernel: tf.KernelFunc): tf.KernelFunc {
  return (params) => {
    const backend = params.backend as EngineBackend;
    const { dataId, shape, dtype } = params.inputs.tensor as tf.TensorInfo;
    const tensor = backend.makeTensorInfo(shape, dtype, backend.readSync(dataId).slice());
    try {
      return kernel({ ...params, inputs: { ...params.inputs, tensor } });
    } finally {
      backend.disposeIntermediateTensorInfo(tensor);
    }
  };
}

/** The kernels of the stock cpu backend, by name. */
export function inheritedKernels(): Map<string, tf.KernelFunc> {
  return new Map(
    tf
      .getKernelsForBackend('cpu')
      .map(({ kernelName, kernelFunc }) => [
        kernelName,
        kernelName === tf.TensorScatterUpdate ? onCopy(kernelFunc) : kernelFunc,
      ]),
  );
}
