import type { MathBackendCPU } from '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';

/** The stock kernel writes into its input `tensor`, which others may share, so it is given a copy. */
function onCopy(kernel: tf.KernelFunc): tf.KernelFunc {
  return (params) => {
    const backend = params.backend as MathBackendCPU;
    const { dataId, shape, dtype } = params.inputs.tensor as tf.TensorInfo;
    const tensor = backend.makeTensorInfo(shape, dtype, backend.readSync(dataId).slice());
    try {
      return kernel({ ...params, inputs: { ...params.inputs, tensor } });
    } finally {
      backend.disposeIntermediateTensorInfo(tensor);
    }
  };
}

let isMended = false;

/** Has the stock cpu backend leave its inputs alone, as a plan that keeps or shares them needs. */
export function mendStockKernels(): void {
  const config = tf.getKernel(tf.TensorScatterUpdate, 'cpu');
  if (!isMended) config.kernelFunc = onCopy(config.kernelFunc);
  isMended = true;
}

/** The kernels of the stock cpu backend, by name. */
export function inheritedKernels(): Map<string, tf.KernelFunc> {
  mendStockKernels();
  return new Map(
    tf.getKernelsForBackend('cpu').map(({ kernelName, kernelFunc }) => [kernelName, kernelFunc]),
  );
}
