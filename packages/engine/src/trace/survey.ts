import * as tf from '@tensorflow/tfjs-core';
import { activeBackend, type EngineBackend } from '../backend/backend.js';
import { specOf, type TensorSpec } from '../backend/words.js';
import { sameWords } from '../graph/graph.js';
import type { Node, Value } from '../graph/node.js';
import { ReplaySurveyor } from '../replay/surveyor.js';
import { activeTracer } from './active.js';
import type { Recording, Surveying } from './recording.js';
import { type Executable, type FlatFunction, record, trace } from './trace.js';
import { Tracer } from './tracer.js';
import { allVariables } from './variables.js';

/** What a function computes, apart from the values of its inputs, its variables and the tensors that it captures. */
export interface Survey {
  /** Every kernel call, and which values it was given. */
  readonly calls: string;
  /** The tensors that the function made from numbers. */
  readonly constants: readonly Int32Array[];
  readonly hostFunctions: readonly unknown[];
  /** The tensors from before the call that it read. The handles may be disposed, but their data are not. */
  readonly captured: readonly tf.Tensor[];
}

/** The stock backend numbers the arrays that it is given, in order. */
function serialOf({ dataId }: tf.TensorInfo): number {
  return (dataId as { id?: number }).id ?? -1;
}

/** A tracer that takes older tensors for parameters, and logs how values are wired. */
class Surveyor extends Tracer implements Surveying {
  readonly captured: tf.Tensor[] = [];
  /** Values are named in the order of their appearance, so that variables which go unused change no name. */
  readonly #names = new Map<Node, string>();
  readonly #own = new WeakSet<object>();
  readonly #start: number;
  #nameCount = 0;
  #hasBegun = false;

  constructor(backend: EngineBackend) {
    super(backend);
    const marker = tf.scalar(0);
    this.#start = serialOf(marker);
    marker.dispose();
  }

  begin(inputs: readonly tf.Tensor[], variables: readonly tf.Variable[]): void {
    for (const variable of variables) this.#names.set(super.read(variable).node, `variable ${variable.id}`);
    this.#hasBegun = true;
    for (const input of inputs) this.read(input);
  }

  override read(tensor: tf.TensorInfo): Value {
    if (this.#isOlder(tensor) && !this.substituteFor(tensor)) {
      this.captured.push(tensor as tf.Tensor);
      this.log.push('capture');
      this.substitute(tensor, this.#outermostParameter(tensor));
    }
    return this.#logged(super.read(tensor));
  }

  override isKnown(tensor: tf.TensorInfo): boolean {
    return !this.#isOlder(tensor) && super.isKnown(tensor);
  }

  override wrap(traced: Value, spec?: TensorSpec): tf.TensorInfo {
    const info = super.wrap(this.#hasBegun ? this.#logged(traced) : traced, spec);
    this.#own.add(info.dataId);
    return info;
  }

  /** A tensor that is first read in a loop may be read again after it. */
  #outermostParameter(spec: TensorSpec): Value {
    const { graph } = this;
    const { scope } = graph;
    graph.scope = graph.root;
    const value = this.parameter(spec);
    graph.scope = scope;
    return value;
  }

  #isOlder(tensor: tf.TensorInfo): boolean {
    return !this.#own.has(tensor.dataId) && serialOf(tensor) < this.#start;
  }

  #logged(value: Value): Value {
    const { node, dtype, offset, shape, strides } = value;
    if (!this.#names.has(node)) this.#names.set(node, `${this.#nameCount++}`);
    this.log.push(`${this.#names.get(node)} ${dtype} ${offset}:${shape}:${strides}`);
    return value;
  }
}

/** Runs `f` once on tensors without values, to learn what it computes. It may be called inside a trace. */
export function survey(f: FlatFunction, inputs: readonly TensorSpec[]): Survey {
  const backend = activeBackend();
  const surveyor: Surveying = backend ? new Surveyor(backend) : new ReplaySurveyor();
  const variables = allVariables();
  const run: FlatFunction = (tensors) => {
    surveyor.begin(tensors, variables);
    return f(tensors);
  };
  record(surveyor, run, inputs, variables);
  const { log, hostFunctions, captured } = surveyor;
  return {
    calls: log.map((event) => (typeof event === 'string' ? event : 'constant')).join('\n'),
    constants: log.filter((event) => typeof event !== 'string').map((words) => words.slice()),
    hostFunctions,
    captured,
  };
}

/** Whether two surveys found the same kernels, wiring and constants. Host functions are not compared. */
export function isSameComputation(a: Omit<Survey, 'captured'>, b: Omit<Survey, 'captured'>): boolean {
  return a.calls === b.calls && a.constants.every((words, i) => sameWords(words, b.constants[i]));
}

/** Like {@link trace}, but the `captured` tensors are not frozen: each run takes others after its inputs. */
export function traceSurveyed(
  f: FlatFunction,
  inputs: readonly TensorSpec[],
  captured: readonly tf.Tensor[],
): Executable {
  const run: FlatFunction = (tensors) => {
    const tracer = activeTracer() as Recording;
    for (const [i, tensor] of captured.entries()) {
      tracer.substitute(tensor, tracer.read(tensors[inputs.length + i]));
    }
    return f(tensors.slice(0, inputs.length));
  };
  return trace(run, [...inputs, ...captured.map(specOf)]);
}
