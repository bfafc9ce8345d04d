import * as tf from '@tensorflow/tfjs-core';
import { usedAfterDisposal } from '../backend/backend.js';
import { signatureOf } from '../backend/signature.js';
import { specOf, type TensorSpec, toWords } from '../backend/words.js';
import { currentBackend, type NamedBackend, runAside, withBackend } from '../foreign/switch.js';
import type { LoopBody, LoopResults, LoopSpec } from '../graph/loop.js';
import { asInts } from '../graph/node.js';
import type { KernelCall } from '../lower/index.js';
import { activeTracer } from '../trace/active.js';
import type { HostFunction } from '../trace/host-call.js';
import { decidesShape, requireTraceable } from '../trace/kernels.js';
import { type Program, Recording, unreadable } from '../trace/recording.js';
import { isConstant, type Slot } from './ir.js';
import { KernelList } from './kernel-list.js';
import { evaluate, program } from './program.js';
import { callKernel } from './run.js';
import { type ResultSpecs, resultSpecs } from './shapes.js';
import { stage, stageFor } from './stage.js';

/** Two runs that read the same tensor from before them log the same number, and so never need its values. */
const captureNumbers = new WeakMap<object, number>();
let captureCount = 0;

function numberOf(dataId: object): number {
  if (!captureNumbers.has(dataId)) captureNumbers.set(dataId, captureCount++);
  return captureNumbers.get(dataId) as number;
}

/** Records a function for the active backend, which is not the engine. That backend sees none of the calls. */
export class Recorder extends Recording<Slot> {
  readonly builder = new KernelList();
  readonly #target: NamedBackend;
  readonly #constants = new WeakMap<object, Map<string, Slot>>();

  constructor() {
    super();
    const outer = activeTracer();
    this.#target = outer instanceof Recorder ? outer.#target : currentBackend();
  }

  read(tensor: tf.TensorInfo): Slot {
    const { dataId, dtype, shape } = tensor;
    const slot = this.substituteFor(tensor) ?? stage().entries.get(dataId)?.slot;
    if (slot?.block.isOpen) return slot;
    const views = this.#constants.get(dataId) ?? new Map<string, Slot>();
    const constant = views.get(`${dtype}${shape}`) ?? this.#constant(tensor);
    this.#constants.set(dataId, views.set(`${dtype}${shape}`, constant));
    return constant;
  }

  isKnown(tensor: tf.TensorInfo): boolean {
    const slot = stage().entries.get(tensor.dataId)?.slot;
    return !this.hasSubstitute(tensor) && (!slot || isConstant(slot));
  }

  wrap(slot: Slot): tf.TensorInfo {
    let values: tf.BackendValues | undefined;
    const read = (): tf.BackendValues => {
      if (!isConstant(slot)) throw unreadable(slot.block.isOpen);
      values ??= this.#aside(() => tf.engine().readSync(evaluate([slot])[0].dataId));
      return values;
    };
    return { dataId: stage().add(read, slot), shape: [...slot.shape], dtype: slot.dtype };
  }

  parameter(spec: TensorSpec): Slot {
    return this.builder.parameter(spec);
  }

  nameOf({ id }: Slot): string {
    return String(id);
  }

  protected kernel(call: KernelCall, takesList: boolean): tf.TensorInfo | tf.TensorInfo[] {
    const { name, attrs } = call;
    const signature = signatureOf(call);
    if (!call.inputs.every(([, tensor]) => this.isKnown(tensor))) requireTraceable(this, call);
    const inputs = call.inputs.map(([, tensor]) => this.read(tensor));
    const wired = { name, inputs, attrs, roles: takesList ? undefined : call.inputs.map(([role]) => role) };
    // Zeros stand for what is not known.
    const byTrial = (): ResultSpecs =>
      this.#aside(() => {
        const given = inputs.map((x) => (isConstant(x) ? evaluate([x])[0] : tf.zeros([...x.shape], x.dtype)));
        const results = callKernel(wired, given);
        return Array.isArray(results) ? results.map(specOf) : specOf(results);
      });
    const dependsOnValues = call.inputs.some(([role]) => decidesShape(name, role));
    const specs = dependsOnValues ? byTrial() : resultSpecs(call, signature, byTrial);
    const results = this.builder.kernel(wired, signature, [specs].flat()).map((slot) => this.wrap(slot));
    return Array.isArray(specs) ? results : results[0];
  }

  host(
    name: string,
    inputs: readonly tf.TensorInfo[],
    outputs: readonly TensorSpec[],
    compute: HostFunction,
  ): tf.TensorInfo[] {
    const given = inputs.map((input) => this.read(input));
    return this.builder.host(name, given, outputs, compute).map((slot) => this.wrap(slot));
  }

  loop(spec: LoopSpec<Slot>, body: LoopBody<Slot>): LoopResults<Slot> {
    return this.builder.loop(spec, body);
  }

  during(body: () => void): void {
    try {
      withBackend(stageFor(this.#target), body);
    } finally {
      this.builder.close();
    }
  }

  finish(parameters: readonly Slot[], results: readonly Slot[]): Program {
    return program(this.builder.root, parameters, results);
  }

  #constant({ dataId, shape, dtype }: tf.TensorInfo): Slot {
    const staged = stage().entries.get(dataId);
    if (!staged) {
      if (!tf.engine().state.tensorInfo.has(dataId)) throw usedAfterDisposal();
      this.log.push(`tensor ${numberOf(dataId)}`);
      return this.builder.capture(dataId, { shape, dtype });
    }
    const values = staged.read();
    const words =
      dtype === 'string' ? JSON.stringify(values) : asInts(toWords(values as tf.TypedArray, dtype));
    this.log.push(words);
    return this.builder.literal(values, words, { shape, dtype });
  }

  /** Runs `body` on the real backend, and frees every tensor that it makes. */
  #aside<Result>(body: () => Result): Result {
    let result: Result | undefined;
    const run = (): void => {
      result = body();
    };
    runAside(this.#target, () => tf.tidy(run));
    return result as Result;
  }
}
