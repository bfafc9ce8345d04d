import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { signatureOf } from '../backend/signature.js';
import type { TensorSpec } from '../backend/words.js';
import type { LoopBody, LoopResults, LoopSpec } from '../graph/loop.js';
import type { KernelCall } from '../lower/index.js';
import type { HostFunction } from './host-call.js';
import type { Journal } from './journal.js';

/** What a function was compiled to. */
export interface PlanSummary {
  /** A line for each instruction: the shape that it works on, and the operations fused into it, or its one kernel. */
  readonly instructions: readonly string[];
  /** The memory that all of its intermediate values share. On another backend, the most that they hold at once. */
  readonly arenaBytes: number;
  /** What runs on the host: host calls, and kernels that the engine has no fast form of, or that the backend lacks. */
  readonly hostCalls: readonly string[];
}

/** A finished recording. It keeps nothing of the trace alive. */
export interface Program {
  readonly summary: PlanSummary;
  /** Which parameters it reads. */
  readonly usedInputs: readonly number[];
  /** Takes a tensor for each parameter that it reads, and gives new ones. */
  execute(inputs: readonly tf.Tensor[]): tf.Tensor[];
}

export function unreadable(isInScope: boolean): ThalwegError {
  return new ThalwegError(
    isInScope
      ? 'compile: a traced tensor has no values to read, since one trace serves every call. ' +
          'Return the tensor and read it outside; choose with tf.where, and loop with scan or whileLoop.'
      : 'compile: a traced tensor was kept after its function or loop ended. Return it instead.',
  );
}

/**
 * Ties the tensors of one run of a function to items: the values of the engine's graph, or the slots of a list of
 * kernels that another backend replays.
 */
export abstract class Recording<Item = unknown> {
  /** Every call and every constant, in order. Two runs of a function that has no hidden inputs log the same. */
  readonly log: (string | Int32Array)[] = [];
  /** The functions of the host calls that were recorded. */
  readonly hostFunctions: unknown[] = [];
  /** Hears of each call, while a transcript is being made. */
  journal: Journal | undefined;
  readonly #substitutes = new Map<object, Map<string, Item>>();
  #partCount = 0;

  /** From now on `tensor`, which is from outside the trace, stands for `item` and not for a constant. */
  substitute({ dataId, dtype, shape }: tf.TensorInfo, item: Item): void {
    const views = this.#substitutes.get(dataId) ?? new Map<string, Item>();
    this.#substitutes.set(dataId, views.set(`${dtype}${shape}`, item));
  }

  /** Tensors of different shapes may share their data. */
  protected substituteFor({ dataId, dtype, shape }: tf.TensorInfo): Item | undefined {
    return this.#substitutes.get(dataId)?.get(`${dtype}${shape}`);
  }

  protected hasSubstitute({ dataId }: tf.TensorInfo): boolean {
    return this.#substitutes.has(dataId);
  }

  tensor(item: Item, spec?: TensorSpec): tf.Tensor {
    return tf.engine().makeTensorFromTensorInfo(this.wrap(item, spec));
  }

  /** Records one kernel call. */
  call(call: KernelCall, takesList: boolean): tf.TensorInfo | tf.TensorInfo[] {
    this.log.push(signatureOf(call));
    // Under two gradients the tape copies what it saves, which must cost nothing whatever the type.
    if (call.name === tf.Identity) {
      const [[, { dataId, shape, dtype }]] = call.inputs;
      tf.backend().incRef(dataId);
      return { dataId, shape, dtype };
    }
    const results = this.kernel(call, takesList);
    this.journal?.addKernel(call, takesList, [results].flat());
    return results;
  }

  /** Runs `body`, and merges none of its operations with the same one outside it. */
  apart<Result>(body: () => Result): Result {
    const { builder } = this;
    const { part } = builder;
    builder.part = ++this.#partCount;
    try {
      return body();
    } finally {
      builder.part = part;
    }
  }

  /** What collects the operations. Repeats are merged only within a part. */
  abstract readonly builder: { part: number };
  /** Equal for two items that are known to have the same values. */
  abstract nameOf(item: Item): string;
  /** The item that a tensor stands for. One from outside the trace is a constant. */
  abstract read(tensor: tf.TensorInfo): Item;
  /** Whether a tensor's values are known while tracing. */
  abstract isKnown(tensor: tf.TensorInfo): boolean;
  /** A tensor without storage. If it is a constant, its values are worked out when someone asks for them. */
  abstract wrap(item: Item, spec?: TensorSpec): tf.TensorInfo;
  abstract parameter(spec: TensorSpec): Item;
  protected abstract kernel(call: KernelCall, takesList: boolean): tf.TensorInfo | tf.TensorInfo[];
  abstract host(
    name: string,
    inputs: readonly tf.TensorInfo[],
    outputs: readonly TensorSpec[],
    compute: HostFunction,
  ): tf.TensorInfo[];
  abstract loop(spec: LoopSpec<Item>, body: LoopBody<Item>): LoopResults<Item>;
  /** Runs the function that is being recorded. Nothing can be added afterwards. */
  abstract during(body: () => void): void;
  abstract finish(
    parameters: readonly Item[],
    results: readonly Item[],
    specs: readonly TensorSpec[],
  ): Program;
}

/** A recording that takes older tensors for parameters, and logs how its items are wired. */
export interface Surveying extends Recording {
  readonly captured: readonly tf.Tensor[];
  begin(inputs: readonly tf.Tensor[], variables: readonly tf.Variable[]): void;
}
