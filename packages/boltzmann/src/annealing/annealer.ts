import { type Key, ThalwegError } from '@thalweg/core';
import {
  requireFunction,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { requireKey } from '@thalweg/tensor/internal';
import { energyOf, isState, type Qubo, requireQubo } from './qubo.js';

/** What an annealer is asked for, in {@link anneal}. */
export interface AnnealOptions {
  /** A device that cannot be seeded has no use for it. */
  key: Key;
  /** How many states to give. */
  reads: number;
  /** With it, reads should be draws from p(x) ∝ exp(−E(x)/T). Without it, they should be as low in energy as can be. */
  temperature?: number;
  onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  /** Stops the call, with the signal's reason as the error. */
  signal?: AbortSignal;
}

/** Anything that finds states of a QUBO: a simulation, another process, or the client of a remote machine. */
export interface Annealer {
  /** A state for each read, repeats included: 0 or 1 for each variable, in the order of `qubo.labels`. */
  sample(qubo: Qubo, request: AnnealOptions): Promise<readonly ArrayLike<number>[]>;
}

/** The states that an annealer read, and their energies. */
export interface AnnealResult {
  /** In the order that the annealer gave them. */
  readonly states: readonly Uint8Array[];
  /** Of each state, in float64, with the offset. */
  readonly energies: Float64Array;
  readonly lowest: { readonly state: Uint8Array; readonly energy: number };
}

/** Reads times variables. */
const MOST_VALUES = 2 ** 28;

export function requireRequest(caller: string, qubo: Qubo, request: AnnealOptions): void {
  const { key, reads, temperature, onProgress, signal, ...rest } = request ?? {};
  requireNoOtherOptions(caller, rest);
  requireQubo(caller, qubo);
  requireKey(caller, key);
  requirePositiveCount(caller, { reads });
  if (temperature !== undefined) requirePositive(caller, { temperature });
  if (onProgress !== undefined) requireFunction(caller, { onProgress });
  const most = Math.floor(MOST_VALUES / Math.max(64, qubo.labels.length));
  if (reads > most) {
    throw new ThalwegError(
      `${caller}: this QUBO allows at most ${most} reads at once, got ${reads}. Ask in parts, with a key for each.`,
    );
  }
  signal?.throwIfAborted();
}

/** The annealer's states, once it is clear that they are what was asked for. */
export async function readStates(
  caller: string,
  annealer: Annealer,
  qubo: Qubo,
  request: AnnealOptions,
): Promise<Uint8Array[]> {
  requireFunction(caller, { 'annealer.sample': annealer?.sample });
  requireRequest(caller, qubo, request);
  const size = qubo.labels.length;
  if (size === 0) return Array.from({ length: request.reads }, () => new Uint8Array());
  const states = await annealer.sample(qubo, request);
  request.signal?.throwIfAborted();
  if (!Array.isArray(states) || states.length !== request.reads) {
    throw new ThalwegError(
      `${caller}: the annealer must give a list of ${request.reads} states, got ${states?.length ?? 'none'}. If it merges equal reads, repeat each as often as it occurred.`,
    );
  }
  const faulty = states.findIndex((state) => !isState(state, size));
  if (faulty < 0) return states.map((state) => Uint8Array.from(state));
  throw new ThalwegError(
    `${caller}: each state from the annealer must be ${size} values of 0 or 1, and state ${faulty} is not. Turn a spin s into (s + 1) / 2.`,
  );
}

/** Asks any annealer for states, checks them, and works out their energies. */
export async function anneal(annealer: Annealer, qubo: Qubo, request: AnnealOptions): Promise<AnnealResult> {
  const states = await readStates('anneal', annealer, qubo, request);
  const energies = Float64Array.from(states, (state) => energyOf(qubo, state));
  const best = energies.reduce((lowest, energy, i) => (energy < energies[lowest] ? i : lowest), 0);
  return { states, energies, lowest: { state: states[best], energy: energies[best] } };
}
