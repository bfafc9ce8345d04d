import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { callOf, LOWERINGS } from '../lower/index.js';
import { chooseMachine, type EngineOptions } from '../machine/choose.js';
import type { Machine } from '../machine/machine.js';
import { activeTracer } from '../trace/active.js';
import { BACKEND_NAME, EngineBackend } from './backend.js';
import { runEagerly } from './eager.js';
import { inheritedKernels } from './inherited.js';
import { kernelSpan } from './spans.js';

/** The build of the engine that is running. */
export interface EngineInfo {
  readonly backend: 'native' | 'wasm';
  /** `avx512`, `avx2`, `sse2` or `neon`; on wasm, `simd128`. */
  readonly instructionSet: string;
  readonly threads: number;
  /** Why the native backend is not in use, if no backend was named. */
  readonly fallbackReason?: string;
}

/** Above the stock cpu backend's. */
const PRIORITY = 2;

/** The inherited forms of these only share their input's data, so nothing is faster outside a trace. */
const SHARING: ReadonlySet<string> = new Set([tf.Identity, tf.Reshape]);

function kernelFunction(name: string, inherited: tf.KernelFunc | undefined): tf.KernelFunc {
  const isSharing = SHARING.has(name);
  const hasFastForm = name in LOWERINGS;
  return (params) => {
    const tracer = activeTracer();
    if (!tracer && isSharing && inherited) return inherited(params);

    const backend = params.backend as EngineBackend;
    const call = callOf(name, params);
    if (tracer) return tracer.call(call, Array.isArray(params.inputs));
    const results = hasFastForm ? kernelSpan('kernel', name, () => runEagerly(backend, call)) : undefined;
    if (results) return results;
    if (!inherited) throw new ThalwegError(`${name}: these inputs are of the wrong shape or type.`);
    // An inherited kernel may pass an input's array on to its result.
    for (const [, { dataId }] of call.inputs) backend.entry(dataId).isPrivate = false;
    return kernelSpan('inherited', name, () => inherited(params));
  };
}

function registerKernels(): void {
  const inherited = inheritedKernels();
  for (const kernelName of new Set([...inherited.keys(), ...Object.keys(LOWERINGS)])) {
    if (tf.getKernel(kernelName, BACKEND_NAME)) continue;
    const kernelFunc = kernelFunction(kernelName, inherited.get(kernelName));
    tf.registerKernel({ kernelName, backendName: BACKEND_NAME, kernelFunc });
  }
}

function register(machine: Machine): void {
  registerKernels();
  if (tf.findBackendFactory(BACKEND_NAME)) return;
  tf.registerBackend(BACKEND_NAME, () => new EngineBackend(machine), PRIORITY);
}

/** Has the engine ready to lend kernels to another backend, which stays the active one. */
export async function registerEngine(): Promise<void> {
  if (!tf.findBackendFactory(BACKEND_NAME)) register((await chooseMachine({ threads: 1 })).machine);
}

/** Makes the engine the active tfjs backend. Called again, it changes the machine, and tensors and plans stay good. */
export async function startEngine(options: EngineOptions = {}): Promise<EngineInfo> {
  const { machine, fallbackReason } = await chooseMachine(options);
  register(machine);
  await tf.setBackend(BACKEND_NAME);
  const backend = tf.backend() as EngineBackend;
  if (backend.machine !== machine) backend.machine.stop();
  backend.machine = machine;
  const { kind, instructionSet, threads } = machine;
  return { backend: kind, instructionSet, threads, ...(fallbackReason && { fallbackReason }) };
}
