import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';

/** Both backends leave smaller arrays to the CPU. */
const PROBE_LENGTH = 2048;

interface WebGpuBackend extends tf.KernelBackend {
  readonly tensorMap: tf.DataStorage<{ values?: unknown; complexTensorInfos?: unknown }>;
  hasReadSyncWarned: boolean;
}

const probed = new WeakSet<tf.KernelBackend>();

function unavailable(name: string, reason: string): ThalwegError {
  return new ThalwegError(`init: the ${name} backend is unavailable: ${reason}`, { code: 'unavailable' });
}

async function select(name: 'webgpu' | 'webgl', feature: string): Promise<void> {
  if (!tf.findBackendFactory(name)) {
    throw unavailable(
      name,
      `it is not registered. Import '@tensorflow/tfjs-backend-${name}' first, in a browser that has ${feature}, ` +
        "or use backend: 'wasm'.",
    );
  }
  if (!(await tf.setBackend(name))) {
    throw unavailable(name, `the browser gave no ${feature} device. Use backend: 'wasm'.`);
  }
}

export async function openWebGl(): Promise<void> {
  await select('webgl', 'WebGL');
  // The backend's own floatPrecision() says 16 on devices that have 32.
  if (tf.env().getBool('WEBGL_RENDER_FLOAT32_ENABLED')) return;
  throw unavailable('webgl', "this device computes in 16 bits, and models need 32. Use backend: 'wasm'.");
}

/** WebGPU has no synchronous read. tfjs imitates one through a canvas, which may throw or give wrong values. */
function canReadAtOnce(backend: WebGpuBackend): boolean {
  const { hasReadSyncWarned } = backend;
  const values = Float32Array.from({ length: PROBE_LENGTH }, (_, i) => 1 / (i + 1));
  backend.hasReadSyncWarned = true;
  try {
    return tf.tidy(() => tf.neg(values).dataSync()).every((value, i) => value === -values[i]);
  } catch {
    return false;
  } finally {
    backend.hasReadSyncWarned = hasReadSyncWarned;
  }
}

/** On some drivers the failed read takes the device with it. */
async function requireDevice(): Promise<void> {
  let probe: tf.Tensor | undefined;
  try {
    probe = tf.tidy(() => tf.neg(tf.ones([PROBE_LENGTH])));
    if ((await probe.data()).every((value) => value === -1)) return;
  } catch {
    // Reported below.
  } finally {
    probe?.dispose();
  }
  throw unavailable(
    'webgpu',
    "its device was lost in a first, small computation. Use backend: 'webgl' or 'wasm'.",
  );
}

function refuseReadsAtOnce(backend: WebGpuBackend): void {
  const readSync = backend.readSync.bind(backend);
  backend.readSync = (dataId) => {
    const { values, complexTensorInfos } = backend.tensorMap.get(dataId);
    if (values || complexTensorInfos) return readSync(dataId);
    throw new ThalwegError(
      'This browser cannot read a WebGPU tensor synchronously, which dataSync, whileLoop, host calls, sampling and ' +
        "fitting all do. Read results with await tensor.data(), or use backend: 'webgl' or 'wasm'.",
      { code: 'unavailable' },
    );
  };
}

export async function openWebGpu(): Promise<void> {
  await select('webgpu', 'WebGPU');
  const backend = tf.backend() as WebGpuBackend;
  if (!probed.has(backend) && !canReadAtOnce(backend)) {
    await requireDevice();
    refuseReadsAtOnce(backend);
  }
  probed.add(backend);
}
