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

/** Past this ΔE/T, a flip is rarer than the generator can tell. */
const FROZEN = 32 * Math.LN2;
/** Variables and couplings visited between pauses, at most. */
const PIECE_WORK = 2 ** 22;

/** Uniform draws from (0, 1) by xoroshiro64**, which advances the two words in place. */
function nextUniform(words: Int32Array): number {
  const first = words[0];
  const mixed = words[1] ^ first;
  const product = Math.imul(first, 0x9e3779bb);
  words[0] = ((first << 26) | (first >>> 6)) ^ mixed ^ (mixed << 9);
  words[1] = (mixed << 13) | (mixed >>> 19);
  return ((Math.imul((product << 5) | (product >>> 27), 5) >>> 0) + 0.5) * 2 ** -32;
}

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

/** Heat-bath updates: each variable in turn flips with probability σ(−ΔE/T). */
function sweep(graph: Graph, replica: Replica, beta: number, words: Int32Array): void {
  const { state, fields } = replica;
  for (let i = 0; i < state.length; i++) {
    const rise = (1 - 2 * state[i]) * fields[i] * beta;
    if (rise > FROZEN) continue;
    const u = nextUniform(words);
    // A series that lies below 1 + eˣ turns down most flips without the exponential.
    if (u * (2 + rise * (1 + rise * (1 / 2 + rise / 6))) >= 1) continue;
    if (u * (1 + Math.exp(rise)) < 1) flip(graph, replica, i);
  }
}

export async function annealBySingleFlips(graph: Graph, sweeps: Sweeps): Promise<Uint8Array[]> {
  const { key, reads, temperatures, pause } = sweeps;
  const piece = Math.ceil(PIECE_WORK / (1 + graph.linear.length + graph.couplings.length));
  const states: Uint8Array[] = [];
  for (let read = 0; read < reads; read++) {
    const words = Int32Array.from(foldIn(key, read).words as readonly number[]);
    const start = new Uint8Array(graph.linear.length).map(() => Number(nextUniform(words) < 0.5));
    const replica = replicaAt(graph, start);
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
