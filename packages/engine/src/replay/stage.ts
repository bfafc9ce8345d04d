// The tfjs backend that is active while a function is recorded. It computes nothing.
import * as tf from '@tensorflow/tfjs-core';
import type { NamedBackend } from '../foreign/switch.js';
import { callOf } from '../lower/index.js';
import { DRAW_KERNEL, FOLD_IN_KERNEL } from '../lower/sources.js';
import { activeTracer } from '../trace/active.js';
import type { Slot } from './ir.js';

export const STAGE_NAME = 'thalweg-recorder';

/** A tensor that was made from numbers, or by a recorded step. */
export interface Staged {
  refCount: number;
  /** Counts up, to tell what is older than a recording. */
  readonly serial: number;
  readonly slot?: Slot;
  readonly read: () => tf.BackendValues;
}

class Stage extends tf.KernelBackend {
  readonly entries = new WeakMap<object, Staged>();
  serial = 0;
  #count = 0;

  add(read: Staged['read'], slot?: Slot): object {
    const dataId = {};
    this.entries.set(dataId, { refCount: 1, serial: this.serial++, slot, read });
    this.#count++;
    return dataId;
  }

  override write(values: tf.BackendValues): object {
    return this.add(() => values);
  }

  override readSync(dataId: object): tf.BackendValues {
    return (this.entries.get(dataId) as Staged).read();
  }

  override async read(dataId: object): Promise<tf.BackendValues> {
    return this.readSync(dataId);
  }

  /** tfjs asks the active backend, whichever holds the tensor. */
  override incRef(dataId: object): void {
    const entry = this.entries.get(dataId);
    if (entry) entry.refCount++;
    else tf.engine().state.tensorInfo.get(dataId)?.backend.incRef(dataId);
  }

  override refCount(dataId: object): number {
    return this.entries.get(dataId)?.refCount ?? 0;
  }

  override disposeData(dataId: object, force = false): boolean {
    const entry = this.entries.get(dataId);
    if (entry && --entry.refCount > 0 && !force) return false;
    if (this.entries.delete(dataId)) this.#count--;
    return true;
  }

  override numDataIds(): number {
    return this.#count;
  }

  override memory(): { unreliable: boolean } {
    return { unreliable: false };
  }

  override floatPrecision(): 32 {
    return 32;
  }
}

let instance: Stage | undefined;

export function stage(): Stage {
  instance ??= new Stage();
  return instance;
}

/** The stage as a backend that has every kernel that `target` has or can borrow. */
export function stageFor(target: NamedBackend): NamedBackend {
  const configs = [...tf.getKernelsForBackend('cpu'), ...tf.getKernelsForBackend(target.name)];
  for (const kernelName of [...configs.map((config) => config.kernelName), DRAW_KERNEL, FOLD_IN_KERNEL]) {
    if (tf.getKernel(kernelName, STAGE_NAME)) continue;
    const kernelFunc: tf.KernelFunc = (params) =>
      activeTracer()?.call(callOf(kernelName, params), Array.isArray(params.inputs)) ?? [];
    tf.registerKernel({ kernelName, backendName: STAGE_NAME, kernelFunc });
  }
  return { name: STAGE_NAME, instance: stage() };
}
