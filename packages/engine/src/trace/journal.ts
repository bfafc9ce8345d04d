// The kernel calls of part of a trace, as a list that can be run again on other shapes.
import * as tf from '@tensorflow/tfjs-core';
import type { TensorSpec } from '../backend/words.js';
import type { LoopBody, LoopResults, LoopSpec } from '../graph/loop.js';
import type { KernelCall } from '../lower/index.js';
import { activeTracer } from './active.js';
import type { Recording } from './recording.js';
import { watchVariables } from './variables.js';

/** A tensor of a transcript. Those with the same `id` have the same values. */
export interface Term extends TensorSpec {
  readonly id: string;
  /** The tensor itself, if it is a constant or was there before the transcript began. */
  outer(): tf.Tensor;
}

/** A kernel, or a host call. */
export interface CallStatement {
  readonly name: string;
  /** By name, or by position if it takes a list. */
  readonly inputs: Readonly<Record<string, Term>>;
  readonly attrs: object;
  readonly outputs: readonly Term[];
  /** Calls it again, with inputs in the same order. */
  run(inputs: readonly tf.Tensor[], attrs: object): tf.Tensor[];
}

export interface LoopStatement {
  readonly spec: LoopSpec<Term>;
  /** What the body is given. */
  readonly given: { readonly index: Term; readonly carries: readonly Term[]; readonly rows: readonly Term[] };
  readonly body: readonly Statement[];
  /** What the body gives. */
  readonly next: LoopResults<Term>;
  readonly results: LoopResults<Term>;
}

export type Statement = CallStatement | LoopStatement;

export interface Transcript {
  /** Without repeats, and without what was computed from constants alone. */
  readonly statements: readonly Statement[];
  readonly inputs: readonly Term[];
  /** What the body returned, and then the new values of `assigned`. */
  readonly results: readonly Term[];
  readonly assigned: readonly tf.Variable[];
}

/** The statements of a transcript, or of the body of one of its loops. */
export class Journal {
  readonly statements: Statement[] = [];
  readonly #tracer: Recording;
  readonly #seen: Set<string>;

  constructor(tracer: Recording, outer?: Journal) {
    this.#tracer = tracer;
    this.#seen = new Set(outer ? outer.#seen : []);
  }

  termsOf(tensors: readonly tf.TensorInfo[]): Term[] {
    return tensors.map((tensor) => {
      const { shape, dtype } = tensor;
      const value = this.#tracer.read(tensor);
      const id = `${dtype} ${this.#tracer.nameOf(value)}`;
      this.#seen.add(id);
      return { id, shape, dtype, outer: () => this.#tracer.tensor(value, { shape, dtype }) };
    });
  }

  addCall(
    { name, inputs, attrs = {} }: KernelCall,
    results: tf.TensorInfo[],
    run: CallStatement['run'],
  ): void {
    const tracer = this.#tracer;
    const tensors = inputs.map(([, tensor]) => tensor);
    if ([tensors, results].some((list) => list.every((tensor) => tracer.isKnown(tensor)))) return;
    const terms = this.termsOf(tensors);
    const { size } = this.#seen;
    const outputs = this.termsOf(results);
    if (this.#seen.size === size) return;
    const { builder } = tracer;
    const { part } = builder;
    this.statements.push({
      name,
      inputs: Object.fromEntries(inputs.map(([input], i) => [input, terms[i]])),
      attrs,
      outputs,
      run(...args) {
        const outer = builder.part;
        builder.part = part;
        try {
          return run(...args);
        } finally {
          builder.part = outer;
        }
      },
    });
  }

  addKernel(call: KernelCall, takesList: boolean, results: tf.TensorInfo[]): void {
    this.addCall(call, results, (inputs, attrs) => {
      const given = takesList
        ? inputs
        : Object.fromEntries(call.inputs.map(([name], i) => [name, inputs[i]]));
      return [tf.engine().runKernel(call.name, given as tf.NamedTensorMap, attrs as tf.NamedAttrMap)].flat();
    });
  }

  /** Traces a loop by way of `trace`, and keeps the statements of its body apart. */
  addLoop(spec: LoopSpec<tf.Tensor>, body: LoopBody<tf.Tensor>, trace: TraceLoop): LoopResults<tf.Tensor> {
    const start = { ...spec, carries: this.termsOf(spec.carries), inputs: this.termsOf(spec.inputs) };
    const inner = new Journal(this.#tracer, this);
    let parts: Pick<LoopStatement, 'given' | 'next'> | undefined;
    const results = trace(spec, (index, carries, rows) => {
      const given = {
        index: inner.termsOf([index])[0],
        carries: inner.termsOf(carries),
        rows: inner.termsOf(rows),
      };
      const next = inner.during(() => body(index, carries, rows));
      parts = { given, next: inner.#resultsOf(next) };
      return next;
    });
    if (parts)
      this.statements.push({
        ...parts,
        spec: start,
        body: inner.statements,
        results: this.#resultsOf(results),
      });
    return results;
  }

  during<Result>(body: () => Result): Result {
    const outer = this.#tracer.journal;
    this.#tracer.journal = this;
    try {
      return body();
    } finally {
      this.#tracer.journal = outer;
    }
  }

  #resultsOf({ carries, outputs }: LoopResults<tf.Tensor>): LoopResults<Term> {
    return { carries: this.termsOf(carries), outputs: this.termsOf(outputs) };
  }
}

type TraceLoop = (spec: LoopSpec<tf.Tensor>, body: LoopBody<tf.Tensor>) => LoopResults<tf.Tensor>;

/**
 * Traces `body`, and lists what it called. What it computed is dropped from the plan unless something else needs it.
 * Outside a trace, and inside another transcript, it gives undefined and does not call `body`.
 */
export function transcribe(
  inputs: readonly tf.Tensor[],
  body: () => readonly tf.Tensor[],
): Transcript | undefined {
  const tracer = activeTracer();
  if (!tracer || tracer.journal) return undefined;
  const journal = new Journal(tracer);
  const terms = journal.termsOf(inputs);
  const changes = watchVariables();
  const returned = journal.during(body);
  const assigned = changes();
  const results = journal.termsOf([...returned, ...assigned]);
  return { statements: journal.statements, inputs: terms, results, assigned };
}
