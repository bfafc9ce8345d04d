import { MathBackendCPU } from '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { Graph } from '../graph/graph.js';
import { sizeOf } from '../graph/layout.js';
import type { Node, Value, Words } from '../graph/node.js';
import type { Machine } from '../machine/machine.js';
import { type Plan, plan } from '../plan/plan.js';
import { ArrayPool } from './array-pool.js';
import { fromWords, type TensorSpec, toWords } from './words.js';

export const BACKEND_NAME = 'thalweg';

type DataId = tf.TensorInfo['dataId'];

/** What the backend keeps for a tensor. */
export interface Entry {
  readonly values?: tf.BackendValues;
  readonly dtype: tf.DataType;
  refCount: number;
  /** Nothing outside the backend has seen `values`, so they can be reused once the tensor is gone. */
  isPrivate?: boolean;
  /** Present if the tensor was made while tracing. */
  readonly traced?: Value;
}

export function usedAfterDisposal(): ThalwegError {
  return new ThalwegError(
    'A tensor was used after it was disposed. Return it from the tf.tidy, loop or compiled function that made it.',
  );
}

/** Stores tensors as the stock cpu backend does, so that all of its kernels work on them. */
export class EngineBackend extends MathBackendCPU {
  machine: Machine;
  readonly #pool = new ArrayPool();

  constructor(machine: Machine) {
    super();
    this.machine = machine;
    // This silences the stock backend's advice to install another.
    Object.assign(this, { firstUse: false });
  }

  entry(dataId: DataId): Entry {
    // The values of a tensor that another backend holds move here when they are asked for.
    if (this.data.has(dataId) || tf.engine().state.tensorInfo.has(dataId)) return this.data.get(dataId);
    throw usedAfterDisposal();
  }

  add(entry: Entry): DataId {
    const dataId = {};
    this.data.set(dataId, entry);
    return dataId;
  }

  override readSync(dataId: DataId): tf.BackendValues {
    const entry = this.entry(dataId);
    entry.isPrivate = false;
    return entry.traced ? (entry.values as tf.BackendValues) : super.readSync(dataId);
  }

  override disposeData(dataId: DataId, force = false): boolean {
    const entry = this.data.has(dataId) ? this.entry(dataId) : undefined;
    const isGone = super.disposeData(dataId, force);
    if (isGone && entry?.isPrivate) this.#pool.give(entry.values as Words);
    return isGone;
  }

  /** A tensor's values, for as long as it lives. */
  borrow({ dataId, dtype }: tf.TensorInfo): Words {
    const values = dtype === 'complex64' ? this.readSync(dataId) : this.entry(dataId).values;
    return toWords(values as tf.TypedArray, dtype);
  }

  /** Runs a plan that has an output for each spec with elements. */
  execute(program: Plan, inputs: readonly tf.TensorInfo[], specs: readonly TensorSpec[]): tf.TensorInfo[] {
    const arrays = specs.map(({ shape, dtype }) =>
      this.#pool.take(sizeOf(shape) * (dtype === 'complex64' ? 2 : 1), dtype === 'int32'),
    );
    const given = program.usedInputs.map((i) => this.borrow(inputs[i]));
    const written = arrays.filter(({ length }) => length > 0);
    this.machine.run(program, given, written);
    return specs.map((spec, i) => this.#adopt(arrays[i], spec));
  }

  /** A graph whose constants are folded on this backend's machine. */
  createGraph(): Graph {
    return new Graph((node) => this.evaluate(node));
  }

  /** Computes a node that depends on no parameter. */
  evaluate(node: Node): Words {
    const words = new Int32Array(node.size);
    this.machine.run(plan(this.machine.names, node.scope, [], [node]), [], [words]);
    return words;
  }

  #adopt(words: Words, { shape: given, dtype }: TensorSpec): tf.TensorInfo {
    const shape = given.slice();
    if (dtype === 'complex64') {
      const { real, imag } = tf.backend_util.splitRealAndImagArrays(words as Float32Array);
      const complexTensorInfos = {
        real: this.makeTensorInfo(shape, 'float32', real),
        imag: this.makeTensorInfo(shape, 'float32', imag),
      };
      return { dataId: this.add({ dtype, refCount: 1, complexTensorInfos } as Entry), shape, dtype };
    }
    const values = fromWords(words, dtype);
    const isPrivate = values === words;
    if (!isPrivate) this.#pool.give(words);
    return { dataId: this.add({ values, dtype, refCount: 1, isPrivate }), shape, dtype };
  }
}

/** The engine, if it is the active tfjs backend. */
export function activeBackend(): EngineBackend | undefined {
  return tf.getBackend() === BACKEND_NAME ? (tf.backend() as EngineBackend) : undefined;
}
