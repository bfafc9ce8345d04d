import type { Qubo } from './qubo.js';

/** A QUBO as lists of neighbours. Those of variable i are at `starts[i]` up to `starts[i + 1]`. */
export interface Graph {
  readonly linear: Float64Array;
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
  readonly couplings: Float64Array;
}

export function graphOf({ linear, quadratic }: Qubo): Graph {
  const starts = new Int32Array(linear.length + 1);
  for (const term of quadratic) {
    starts[term[0] + 1]++;
    starts[term[1] + 1]++;
  }
  for (let i = 0; i < linear.length; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const neighbours = new Int32Array(2 * quadratic.length);
  const couplings = new Float64Array(2 * quadratic.length);
  const link = (from: number, to: number, value: number): void => {
    neighbours[next[from]] = to;
    couplings[next[from]++] = value;
  };
  for (const [i, j, value] of quadratic) {
    link(i, j, value);
    link(j, i, value);
  }
  return { linear: Float64Array.from(linear), starts, neighbours, couplings };
}

/** Classes of variables with no coupling inside a class. Greedy in breadth-first order, so a bipartite graph gets two. */
export function colourClasses({ linear, starts, neighbours }: Graph): number[][] {
  const colours = new Int32Array(linear.length).fill(-1);
  const isQueued = new Uint8Array(linear.length);
  const takenBy = new Int32Array(linear.length).fill(-1);
  const classes: number[][] = [];
  for (let root = 0; root < linear.length; root++) {
    if (isQueued[root]) continue;
    isQueued[root] = 1;
    const queue = [root];
    for (const i of queue) {
      for (const j of neighbours.subarray(starts[i], starts[i + 1])) {
        if (colours[j] >= 0) takenBy[colours[j]] = i;
        if (!isQueued[j]) queue.push(j);
        isQueued[j] = 1;
      }
      colours[i] = 0;
      while (takenBy[colours[i]] === i) colours[i]++;
      classes[colours[i]] ??= [];
      classes[colours[i]].push(i);
    }
  }
  return classes;
}

/** The size of the largest coefficient, or 1 if all are 0. */
export function scaleOf({ linear, couplings }: Graph): number {
  const larger = (most: number, value: number): number => Math.max(most, Math.abs(value));
  return couplings.reduce(larger, linear.reduce(larger, 0)) || 1;
}

/**
 * The temperatures between which the problem freezes. Hot is the largest spread of a variable's field over random
 * states. At cold, one variable in 100 would be excited against a small coefficient, the first decile of them.
 */
export function freezingRange(graph: Graph): { hot: number; cold: number } {
  const { linear, starts, couplings } = graph;
  const scale = scaleOf(graph);
  let variance = 0;
  for (let i = 0; i < linear.length; i++) {
    const own = couplings.subarray(starts[i], starts[i + 1]);
    variance = Math.max(
      variance,
      own.reduce((sum, value) => sum + (value / scale) ** 2 / 4, 0),
    );
  }
  const sizes = new Float64Array(linear.length + couplings.length);
  sizes.set(linear);
  sizes.set(couplings, linear.length);
  const sorted = sizes.map(Math.abs).filter(Boolean).sort();
  const cold = (sorted[Math.floor(sorted.length / 10)] ?? scale) / Math.log(100);
  return { hot: Math.max(cold, scale * Math.sqrt(variance)), cold };
}
