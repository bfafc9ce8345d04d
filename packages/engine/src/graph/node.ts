import { denseLayout, isDense, type Layout, sizeOf } from './layout.js';

/** Every element is one 32-bit word. A `bool` is the float 0 or 1. */
export type DType = 'float32' | 'int32' | 'bool';

export type Words = Float32Array | Int32Array;

/** A program or the body of a loop. Once it is closed, its values can no longer be used. */
export interface Scope {
  readonly depth: number;
  isOpen: boolean;
}

/** Elements of a node. Reshapes, transposes, slices and broadcasts change only the view, and cost nothing. */
export interface View extends Layout {
  readonly node: Node;
}

export interface Value extends View {
  readonly dtype: DType;
}

/** Work that JavaScript does in the middle of a program. It may keep the arrays that it is given. */
export interface HostTask {
  readonly name: string;
  compute(inputs: Float32Array[]): Words[];
}

/** A value that passes from one iteration of a loop to the next. */
export interface Carry {
  readonly initial: View;
  readonly parameter: Node;
  readonly next: Node;
  readonly result: Node;
}

/** An input of a loop's body, which moves on through `source` by `stride` at each iteration. */
export interface Port {
  readonly source: View;
  readonly parameter: Node;
  readonly stride: number;
}

/** An output of a loop's body, which is kept from every iteration. */
export interface Stack {
  readonly item: Node;
  readonly result: Node;
}

export interface Loop {
  readonly body: Scope;
  readonly count: number;
  /** Whether the loop also ends as soon as its first carry is false. */
  readonly guarded: boolean;
  readonly index: Node;
  readonly carries: Carry[];
  readonly ports: Port[];
  readonly stacks: Stack[];
}

/** Pure operations, which their arguments' shapes describe in full. kernels/vm/format.h defines them. */
export type Primitive =
  | { readonly kind: 'map'; readonly operation: string }
  | { readonly kind: 'reduce'; readonly operation: string }
  | { readonly kind: 'fused'; readonly operation: string; readonly settings: readonly number[] }
  /** [pieces, rows, width] → [pieces, width], row by row. A map can do it on the way. */
  | { readonly kind: 'partialSums'; readonly rows: number; readonly width: number }
  | { readonly kind: 'concat'; readonly rows: number }
  | { readonly kind: 'pack' | 'matmul' | 'gather' | 'scatter' };

export type Definition =
  | Primitive
  | { readonly kind: 'constant'; readonly words: Int32Array }
  | { readonly kind: 'parameter' }
  /** One argument of a concat, copied to its place there. Only the planner makes these. */
  | { readonly kind: 'piece'; readonly whole: Node; readonly place: Layout }
  | { readonly kind: 'loop'; readonly loop: Loop }
  | { readonly kind: 'host'; readonly task: HostTask; readonly results: Node[] }
  /** One of the arrays that a loop or a host task makes. */
  | { readonly kind: 'result'; readonly of: Node };

/** A flat array of words, and how it is computed. */
export type Node = Definition & {
  /** Greater than that of every node it is computed from. */
  readonly id: number;
  readonly size: number;
  readonly scope: Scope;
  /** 0, unless it was traced apart from the rest. */
  readonly part: number;
  readonly args: readonly View[];
  /** What else must be computed if this is: the links into, round and out of a loop. */
  readonly needs: Node[];
};

export type NodeOf<Kind extends Node['kind']> = Extract<Node, { readonly kind: Kind }>;

export function valueOfNode(node: Node, shape: readonly number[], dtype: DType): Value {
  return { node, dtype, ...denseLayout(shape) };
}

export function wholeOf(node: Node): View {
  return { node, ...denseLayout([node.size]) };
}

/** Whether a view is all of its node, in order. */
export function isWhole(view: View): boolean {
  return view.offset === 0 && sizeOf(view.shape) === view.node.size && isDense(view);
}

export function viewKey({ node, offset, shape, strides }: View): string {
  return `${node.id}+${offset}:${shape}:${strides}`;
}

/** The same memory, read as the other type if need be. */
export function asInts(words: Words): Int32Array {
  return words instanceof Int32Array ? words : new Int32Array(words.buffer, words.byteOffset, words.length);
}

export function asFloats(words: Words): Float32Array {
  return words instanceof Float32Array
    ? words
    : new Float32Array(words.buffer, words.byteOffset, words.length);
}
