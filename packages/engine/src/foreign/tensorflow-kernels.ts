// TensorFlow's ops refuse some calls that tfjs allows, and tfjs-node passes a few on wrongly.
import * as tf from '@tensorflow/tfjs-core';
import { onHost } from './lend.js';
import { CONVOLUTIONS, withAnyPadding } from './tensorflow-padding.js';

type Params = Parameters<tf.KernelFunc>[0];
type Mend = (kernel: tf.KernelFunc, params: Params) => ReturnType<tf.KernelFunc>;

/** For a kernel that fails on int32, or disposes such an input. */
const onFloats: Mend = (kernel, params) => {
  const x = params.inputs.x as tf.Tensor;
  if (x.dtype === 'float32') return kernel(params);
  return tf.tidy(() => kernel({ ...params, inputs: { x: tf.cast(x, 'float32') } }) as tf.Tensor);
};

const MENDS: Readonly<Record<string, Mend>> = {
  ...Object.fromEntries(CONVOLUTIONS.map((name) => [name, withAnyPadding])),
  [tf.Exp]: onFloats,
  [tf.Mean]: onFloats,
  [tf.GatherV2]: (kernel, params) => {
    const { shape } = params.inputs.x as tf.Tensor;
    const [axis] = tf.util.parseAxisParam(params.attrs?.axis as number, shape);
    return kernel({ ...params, attrs: { ...params.attrs, axis } });
  },
};

/** A call that TensorFlow refuses goes to the host, with one warning for each kernel. A faulty call fails there too. */
function orOnHost(name: string, kernel: tf.KernelFunc): tf.KernelFunc {
  const lent = onHost(name);
  let hasWarned = false;
  return (params) => {
    try {
      return kernel(params);
    } catch (refusal) {
      const results = lent(params);
      const reason = (refusal as Error).message.replace(/\s+/g, ' ').slice(0, 200);
      if (!hasWarned)
        tf.backend_util.warn(`TensorFlow refused a call of ${name}, so the host runs it: ${reason}`);
      hasWarned = true;
      return results;
    }
  };
}

export function mendKernels(): void {
  for (const config of tf.getKernelsForBackend('tensorflow')) {
    const { kernelName, kernelFunc } = config;
    const mend = MENDS[kernelName];
    config.kernelFunc = orOnHost(kernelName, mend ? (params) => mend(kernelFunc, params) : kernelFunc);
  }
}
