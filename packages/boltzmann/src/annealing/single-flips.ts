// Annealing one variable at a time, in float64. A sweep costs the variables plus the neighbours of those that flip.
import type { Key } from '@thalweg/core';
import { foldIn } from '@thalweg/tensor';
import type { Graph } from './graph.js';

export interface Sweeps {
  readonly key: Key;
  readonly reads: number;
  /** One for each sweep. */
  readonly temperatures: Float64Array;
  /** Awaited now and then, with the sweeps that are done, summed over the reads. */
  pause(done: number): Promise<void>;
}

/** A state, and each variable's field: the energy of its being 1 less that of its being 0. */
interface Replica {
  readonly state: Uint8Array;
  readonly fields: Float64Array;
}

/** Variables and couplings visited between pauses, at most. */
const PIECE_WORK = 2 ** 22;

/** The leading bits of a draw that pick its bin. */
const BIN_BITS = 12;

/** ΔE/T is below this with probability σ(−ΔE/T), if u is uniform. */
function threshold(u: number): number {
  return Math.log(1 / u - 1);
}

/** The thresholds at the edges of the bins, falling from ∞ to −∞. They settle all but one flip in 4096 with no logarithm. */
const EDGES = /* @__PURE__ */ Float64Array.from({ length: 2 ** BIN_BITS + 1 }, (_, bin) =>
  threshold(bin / 2 ** BIN_BITS),
);

function flip({ starts, neighbours, couplings }: Graph, { state, fields }: Replica, i: number): void {
  const sign = 1 - 2 * state[i];
  state[i] ^= 1;
  for (let k = starts[i], end = starts[i + 1]; k < end; k++) fields[neighbours[k]] += sign * couplings[k];
}

function replicaAt(graph: Graph, values: Uint8Array): Replica {
  const replica = { state: new Uint8Array(values.length), fields: graph.linear.slice() };
  for (let i = 0; i < values.length; i++) if (values[i]) flip(graph, replica, i);
  return replica;
}

/** Each variable in turn flips with probability σ(−β ΔE). The draws are xoroshiro64**, whose state is `words`. */
function sweep(graph: Graph, replica: Replica, beta: number, words: Int32Array): void {
  const { state, fields } = replica;
  let first = words[0];
  let second = words[1];
  for (let i = 0; i < state.length; i++) {
    const product = Math.imul(first, 0x9e3779bb);
    const bits = Math.imul((product << 5) | (product >>> 27), 5);
    second ^= first;
    first = ((first << 26) | (first >>> 6)) ^ second ^ (second << 9);
    second = (second << 13) | (second >>> 19);

    const rise = (1 - 2 * state[i]) * fields[i] * beta;
    const bin = bits >>> (32 - BIN_BITS);
    if (rise >= EDGES[bin]) continue;
    if (rise < EDGES[bin + 1] || rise < threshold(((bits >>> 0) + 0.5) / 2 ** 32)) flip(graph, replica, i);
  }
  words[0] = first;
  words[1] = second;
}

export async function annealBySingleFlips(graph: Graph, sweeps: Sweeps): Promise<Uint8Array[]> {
  const { key, reads, temperatures, pause } = sweeps;
  const piece = Math.ceil(PIECE_WORK / (1 + graph.linear.length + graph.couplings.length));
  const states: Uint8Array[] = [];
  for (let read = 0; read < reads; read++) {
    const words = Int32Array.from(foldIn(key, read).words as readonly number[]);
    const replica = replicaAt(graph, new Uint8Array(graph.linear.length));
    // At β = 0 every variable is a fair coin.
    sweep(graph, replica, 0, words);
    for (let done = 0; done < temperatures.length; ) {
      const end = Math.min(done + piece, temperatures.length);
      for (; done < end; done++) sweep(graph, replica, 1 / temperatures[done], words);
      await pause(read * temperatures.length + done);
    }
    states.push(replica.state);
  }
  return states;
}

/** Takes downhill flips until there is none that gains more than `tolerance`, which keeps rounding from making a cycle. */
export function descend(graph: Graph, start: Uint8Array, tolerance: number): Uint8Array {
  const replica = replicaAt(graph, start);
  const { state, fields } = replica;
  for (let hasMoved = true; hasMoved; ) {
    hasMoved = false;
    for (let i = 0; i < state.length; i++) {
      if ((1 - 2 * state[i]) * fields[i] >= -tolerance) continue;
      flip(graph, replica, i);
      hasMoved = true;
    }
  }
  return state;
}
