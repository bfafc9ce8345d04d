import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { EngineBackend, Entry } from '../backend/backend.js';
import { fromWords, storedAs, type TensorSpec, toWords } from '../backend/words.js';
import type { Graph } from '../graph/graph.js';
import { asInts, isWhole, type Value, type Words } from '../graph/node.js';
import type { Journal } from './journal.js';

function unreadable({ node }: Value): ThalwegError {
  return new ThalwegError(
    node.scope.isOpen
      ? 'compile: a traced tensor has no values to read, since one trace serves every call. ' +
          'Return the tensor and read it outside; choose with tf.where, and loop with scan or whileLoop.'
      : 'compile: a traced tensor was kept after its function or loop ended. Return it instead.',
  );
}

/** Ties the tensors of one run of a function to the values of a graph. */
export class Tracer {
  readonly backend: EngineBackend;
  readonly graph: Graph;
  /** Every call and every constant, in order. Two runs of a function that has no hidden inputs log the same. */
  readonly log: (string | Int32Array)[] = [];
  /** The functions of the host calls that were recorded. */
  readonly hostFunctions: unknown[] = [];
  /** Hears of each call, while a transcript is being made. */
  journal: Journal | undefined;
  readonly #captured = new WeakMap<object, Words>();
  readonly #substitutes = new Map<object, Map<string, Value>>();

  constructor(backend: EngineBackend) {
    this.backend = backend;
    this.graph = backend.createGraph();
  }

  /** From now on `tensor`, which is from outside the trace, stands for `value` and not for a constant. */
  substitute({ dataId, dtype, shape }: tf.TensorInfo, value: Value): void {
    const views = this.#substitutes.get(dataId) ?? new Map<string, Value>();
    this.#substitutes.set(dataId, views.set(`${dtype}${shape}`, value));
  }

  /** Tensors of different shapes may share their data. */
  protected substituteFor({ dataId, dtype, shape }: tf.TensorInfo): Value | undefined {
    return this.#substitutes.get(dataId)?.get(`${dtype}${shape}`);
  }

  /** The value that a tensor stands for. One from outside the trace is a constant. */
  read(tensor: tf.TensorInfo): Value {
    const substitute = this.substituteFor(tensor);
    if (substitute) return substitute;
    const { traced } = this.backend.entry(tensor.dataId);
    if (traced?.node.scope.isOpen) return traced;
    const { shape, dtype } = storedAs(tensor);
    let words = this.#captured.get(tensor.dataId);
    if (!words) {
      words = toWords(this.backend.readSync(tensor.dataId) as tf.TypedArray, tensor.dtype);
      this.#captured.set(tensor.dataId, words);
      this.log.push(asInts(words));
    }
    return this.graph.constant(words, shape, dtype);
  }

  /** Whether a tensor's values are known while tracing. */
  isKnown({ dataId }: tf.TensorInfo): boolean {
    if (this.#substitutes.has(dataId)) return false;
    const { traced } = this.backend.entry(dataId);
    return !traced || traced.node.kind === 'constant';
  }

  /** A tensor without storage. If it is a constant, its values are worked out when someone asks for them. */
  wrap(traced: Value, { shape, dtype }: TensorSpec = traced): tf.TensorInfo {
    const { backend, graph } = this;
    let values: tf.TypedArray | undefined;
    const entry: Entry = {
      dtype,
      refCount: 1,
      traced,
      get values() {
        const { node } = traced;
        if (node.kind !== 'constant') throw unreadable(traced);
        values ??= fromWords(
          isWhole(traced) ? node.words : backend.evaluate(graph.copy(traced, graph.root)),
          dtype,
        );
        return values;
      },
    };
    return { dataId: backend.add(entry), shape: [...shape], dtype };
  }

  tensor(value: Value, spec?: TensorSpec): tf.Tensor {
    return tf.engine().makeTensorFromTensorInfo(this.wrap(value, spec));
  }

  parameter(spec: TensorSpec): Value {
    const { shape, dtype } = storedAs(spec);
    return this.graph.parameter(shape, dtype);
  }
}
