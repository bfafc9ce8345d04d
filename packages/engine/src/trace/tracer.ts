import * as tf from '@tensorflow/tfjs-core';
import type { EngineBackend, Entry } from '../backend/backend.js';
import { planSpan } from '../backend/spans.js';
import { fromWords, storedAs, type TensorSpec, toWords } from '../backend/words.js';
import type { Graph } from '../graph/graph.js';
import { sizeOf } from '../graph/layout.js';
import { type LoopBody, type LoopResults, type LoopSpec, loop } from '../graph/loop.js';
import { asInts, isWhole, type Value, viewKey, type Words } from '../graph/node.js';
import type { KernelCall } from '../lower/index.js';
import { type Plan, plan } from '../plan/plan.js';
import { recordHostCall } from './host-call.js';
import { traceKernel } from './kernels.js';
import { type Program, Recording, unreadable } from './recording.js';

function compiled(backend: EngineBackend, program: Plan, specs: readonly TensorSpec[]): Program {
  return {
    summary: {
      instructions: program.listing,
      arenaBytes: 4 * program.arenaSize,
      hostCalls: [...new Set(program.hosts.map(({ task }) => task.name))],
    },
    usedInputs: program.usedInputs,
    execute: (inputs) =>
      planSpan(program, (chosen) => backend.execute(chosen, inputs, specs)).map((info) =>
        tf.engine().makeTensorFromTensorInfo(info),
      ),
  };
}

/** Records a function as a graph of the engine. */
export class Tracer extends Recording<Value> {
  readonly backend: EngineBackend;
  readonly graph: Graph;
  readonly #captured = new WeakMap<object, Words>();

  constructor(backend: EngineBackend) {
    super();
    this.backend = backend;
    this.graph = backend.createGraph();
  }

  get builder(): Graph {
    return this.graph;
  }

  nameOf(value: Value): string {
    return viewKey(value);
  }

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

  isKnown(tensor: tf.TensorInfo): boolean {
    if (this.hasSubstitute(tensor)) return false;
    const { traced } = this.backend.entry(tensor.dataId);
    return !traced || traced.node.kind === 'constant';
  }

  wrap(traced: Value, { shape, dtype }: TensorSpec = traced): tf.TensorInfo {
    const { backend, graph } = this;
    let values: tf.TypedArray | undefined;
    const entry: Entry = {
      dtype,
      refCount: 1,
      traced,
      get values() {
        const { node } = traced;
        if (node.kind !== 'constant') throw unreadable(node.scope.isOpen);
        values ??= fromWords(
          isWhole(traced) ? node.words : backend.evaluate(graph.copy(traced, graph.root)),
          dtype,
        );
        return values;
      },
    };
    return { dataId: backend.add(entry), shape: [...shape], dtype };
  }

  parameter(spec: TensorSpec): Value {
    const { shape, dtype } = storedAs(spec);
    return this.graph.parameter(shape, dtype);
  }

  protected kernel(call: KernelCall, takesList: boolean): tf.TensorInfo | tf.TensorInfo[] {
    return traceKernel(this, call, takesList);
  }

  host(...call: Parameters<Recording['host']>): tf.TensorInfo[] {
    return recordHostCall(this, ...call);
  }

  loop(spec: LoopSpec<Value>, body: LoopBody<Value>): LoopResults<Value> {
    return loop(this.graph, spec, body);
  }

  during(body: () => void): void {
    try {
      body();
    } finally {
      this.graph.root.isOpen = false;
    }
  }

  finish(parameters: readonly Value[], results: readonly Value[], specs: readonly TensorSpec[]): Program {
    const { backend, graph } = this;
    const outputs = graph.outputs(results.filter(({ shape }) => sizeOf(shape) > 0));
    const nodes = parameters.map(({ node }) => node);
    return compiled(backend, plan(backend.machine.names, graph.root, nodes, outputs), specs);
  }
}
