import type { Node, Scope } from '../graph/node.js';

/** The nodes that `outputs` depend on. A carry that leads to none of them is left out, with all that feeds it. */
export class Liveness {
  readonly #live = new Set<Node>();
  readonly #byScope = new Map<Scope, Node[]>();

  constructor(outputs: readonly Node[]) {
    for (const output of outputs) this.#live.add(output);
    // A set's iterator also visits what is added on the way.
    for (const node of this.#live) {
      for (const arg of node.args) this.#live.add(arg.node);
      for (const need of node.needs) this.#live.add(need);
    }
    for (const node of [...this.#live].sort((a, b) => a.id - b.id)) {
      if (node.kind === 'constant' || node.kind === 'parameter') continue;
      const nodes = this.#byScope.get(node.scope) ?? [];
      this.#byScope.set(node.scope, nodes);
      nodes.push(node);
    }
  }

  has(node: Node): boolean {
    return this.#live.has(node);
  }

  /** What a scope computes, in the order it was traced. */
  computedIn(scope: Scope): readonly Node[] {
    return this.#byScope.get(scope) ?? [];
  }
}
