// What a function is recorded as for a backend other than the engine: tfjs's own kernels, in order.
import type * as tf from '@tensorflow/tfjs-core';
import type { TensorSpec } from '../backend/words.js';
import type { HostFunction } from '../trace/host-call.js';

/** Steps that run together. Those of depth 0 read only constants, and run once for all calls. Then come the function's. */
export interface Block {
  readonly depth: number;
  readonly steps: Step[];
  isOpen: boolean;
}

/** The place of one tensor. */
export interface Slot extends TensorSpec {
  readonly id: number;
  readonly block: Block;
  /** Absent for a parameter. */
  step?: Step;
  /** What must be computed if this is, besides the inputs of its step. */
  readonly needs: Slot[];
}

interface Wiring {
  readonly inputs: readonly Slot[];
  readonly outputs: readonly Slot[];
}

export interface KernelStep extends Wiring {
  readonly kind: 'kernel';
  readonly name: string;
  /** The kernel's name for each input. Absent if it takes a list. */
  readonly roles?: readonly string[];
  readonly attrs: object | undefined;
}

export interface HostStep extends Wiring {
  readonly kind: 'host';
  readonly name: string;
  readonly compute: HostFunction;
}

/** A tensor that the function made from numbers. */
export interface LiteralStep extends Wiring {
  readonly kind: 'literal';
  readonly values: tf.BackendValues;
}

/** A tensor from before the trace. Its values stay where they are. */
export interface CaptureStep extends Wiring {
  readonly kind: 'capture';
  readonly dataId: object;
}

/** Its inputs are only its guard, if it has one, so that a result which nothing uses keeps nothing alive. */
export interface LoopStep extends Wiring {
  readonly kind: 'loop';
  readonly count: number;
  readonly guarded: boolean;
  readonly body: Block;
  readonly index: Slot;
  readonly carries: readonly { initial: Slot; current: Slot; next: Slot; result: Slot }[];
  readonly rows: readonly { source: Slot; row: Slot }[];
  readonly stacks: readonly { item: Slot; result: Slot }[];
}

export type Step = KernelStep | HostStep | LiteralStep | CaptureStep | LoopStep;

export function isConstant({ block }: Slot): boolean {
  return block.depth === 0;
}
