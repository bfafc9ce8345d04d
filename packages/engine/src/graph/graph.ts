import { ThalwegError } from '@thalweg/core';
import { collapse, sizeOf } from './layout.js';
import {
  asInts,
  type Definition,
  type DType,
  isWhole,
  type Node,
  type NodeOf,
  type Primitive,
  type Scope,
  type Value,
  type View,
  valueOfNode,
  viewKey,
  type Words,
} from './node.js';

/** Sizes and offsets are 32-bit integers. */
const MAX_ELEMENTS = 2 ** 31 - 1;
/** Larger results are computed at each run, so that a plan stays small. */
export const MAX_FOLDED = 2 ** 20;

export function sameWords(a: Int32Array, b: Int32Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export function requireAddressable(size: number): void {
  if (size > MAX_ELEMENTS) {
    throw new ThalwegError(
      `The engine holds at most ${MAX_ELEMENTS} elements in one array, and this needs ${size}. Use smaller batches.`,
    );
  }
}

/**
 * Collects nodes, and optimises as it goes. A repeat gives the node that is already there, a node of constants is
 * computed at once, and each node goes in the outermost scope that has its arguments, which lifts it out of loops.
 */
export class Graph {
  readonly root: Scope = { depth: 0, isOpen: true };
  /** The scope that is being traced. */
  scope: Scope = this.root;
  /** The part that is being traced. Repeats are merged only within a part. */
  part = 0;

  readonly #evaluate: (node: Node) => Words;
  readonly #primitives = new Map<string, Node>();
  readonly #constants = new Map<string, NodeOf<'constant'>[]>();
  #count = 0;

  /** `evaluate` computes a node that depends on no parameter. */
  constructor(evaluate: (node: Node) => Words) {
    this.#evaluate = evaluate;
  }

  /** A node that is shared with nothing. */
  create(definition: Definition, size: number, args: readonly View[] = [], scope: Scope = this.scope): Node {
    requireAddressable(size);
    return { ...definition, id: this.#count++, size, scope, part: this.part, args, needs: [] };
  }

  innermost(args: readonly View[]): Scope {
    return args.reduce((scope, { node }) => (node.scope.depth > scope.depth ? node.scope : scope), this.root);
  }

  primitive(primitive: Primitive, size: number, args: readonly View[]): Node {
    const key = `${this.part} ${Object.values(primitive)} ${size} ${args.map(viewKey).join(' ')}`;
    let node = this.#primitives.get(key);
    if (!node) {
      node = this.create(primitive, size, args, this.innermost(args));
      const isFixed = args.every((arg) => arg.node.kind === 'constant');
      if (isFixed && (size <= MAX_FOLDED || node.kind === 'pack')) node = this.#intern(this.#evaluate(node));
      this.#primitives.set(key, node);
    }
    return node;
  }

  /** The graph keeps `words`, which must not change afterwards. */
  constant(words: Words, shape: readonly number[], dtype: DType): Value {
    return valueOfNode(this.#intern(words), shape, dtype);
  }

  scalar(value: number, dtype: DType = 'float32'): Value {
    return this.constant(dtype === 'int32' ? Int32Array.of(value) : Float32Array.of(value), [], dtype);
  }

  /** An array without elements is always a constant, so no instruction ever meets one. */
  empty(shape: readonly number[], dtype: DType): Value {
    return this.constant(new Int32Array(0), shape, dtype);
  }

  parameter(shape: readonly number[], dtype: DType): Value {
    const size = sizeOf(shape);
    return size > 0
      ? valueOfNode(this.create({ kind: 'parameter' }, size), shape, dtype)
      : this.empty(shape, dtype);
  }

  /** A dense copy in `scope` that is shared with nothing. It fuses with whatever computes `view`. */
  copy(view: View, scope: Scope): Node {
    return this.create({ kind: 'map', operation: 'copy' }, sizeOf(view.shape), [collapse(view)], scope);
  }

  /** A node for each view, which can be computed straight into an output buffer of the current scope. */
  outputs(views: readonly View[]): Node[] {
    const taken = new Set<Node>();
    return views.map((view) => {
      const { node } = view;
      const isPlaced =
        node.kind === 'result' ? node.of.kind === 'host' : /constant|parameter/.test(node.kind);
      if (isPlaced || taken.has(node) || node.scope !== this.scope || !isWhole(view)) {
        return this.copy(view, this.scope);
      }
      taken.add(node);
      return node;
    });
  }

  #intern(given: Words): Node {
    const words = asInts(given);
    const key = `${words.length} ${words[0]} ${words[words.length >> 1]} ${words.at(-1)}`;
    const similar = this.#constants.get(key) ?? [];
    this.#constants.set(key, similar);
    let node = similar.find((other) => other.words === words || sameWords(other.words, words));
    if (!node) {
      node = this.create({ kind: 'constant', words }, words.length, [], this.root) as NodeOf<'constant'>;
      similar.push(node);
    }
    return node;
  }
}
