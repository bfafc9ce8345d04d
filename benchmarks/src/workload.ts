import { readdirSync } from 'node:fs';
import type { Comparison } from './agreement.js';
import type { Arrays } from './arrays.js';
import type { PeerName } from './contenders.js';
import type { Tensors } from './energies.js';

export type Settings = Readonly<Record<string, number>>;

/** Results on the host, flat and by name. */
export type Outputs = Readonly<Record<string, ArrayLike<number>>>;

export interface Trial {
  /** The call that is timed. It runs inside `tf.tidy`, up to its first `await`. */
  run(): Outputs | Promise<Outputs>;
  /** More to check, which is not timed, such as how the weights have changed. */
  inspect?(): Outputs;
}

/** How each named output must agree between contenders. */
export type Agreement = Readonly<Record<string, Comparison>>;

/** A run with some settings changed, only to check its answers. */
export interface Variant<S> {
  readonly settings: Partial<S>;
  /** The outputs of this many calls are joined end to end. Default 1. */
  readonly calls?: number;
  readonly agree: Agreement;
}

/** The default export of a file in `workloads/`, which gives the workload its name. */
export interface Workload<S extends Settings = Settings> {
  readonly work: string;
  /** The peers that run it, each with the speed-up that we must reach, or null if there is no target. */
  readonly peers: Readonly<Partial<Record<PeerName, number | null>>>;
  /** A peer's modes for this workload, where they are not its usual ones. */
  readonly modes?: Readonly<Partial<Record<PeerName, readonly string[]>>>;
  /** The most that our peak memory may be, as a multiple of a peer's. */
  readonly mostMemory?: number;
  readonly settings: S;
  /** A smaller run, which is timed too, and the most that the full one may take as a multiple of it. */
  readonly scaling?: { readonly settings: Partial<S>; readonly mostTime: number };
  /** For `pnpm test`, if the full settings would take too long. */
  readonly testSettings?: Partial<S>;
  inputs(): Arrays;
  /** Writes the inputs that are not arrays, once, into the folder that `prepare` and the peers are given. */
  writeFiles?(folder: string, settings: S): void;
  prepare(inputs: Tensors, settings: S, folder: string): Trial;
  /** Applies to the first call of the very process that is timed. */
  readonly agree: Agreement;
  /**
   * The effective draws in the outputs of a call. Ratios are then of those per second, and the target is for the
   * first call, with its compilation.
   */
  effectiveSize?(outputs: Arrays): number;
  readonly variants?: Readonly<Record<string, Variant<S>>>;
}

/** Infers the type of the settings. */
export function defineWorkload<S extends Settings>(workload: Workload<S>): Workload<S> {
  return workload;
}

export function workloadNames(): string[] {
  return readdirSync(new URL('../src/workloads/', import.meta.url))
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.slice(0, -3))
    .sort();
}

export async function loadWorkload(name: string): Promise<Workload> {
  return (await import(new URL(`../dist/workloads/${name}.js`, import.meta.url).href)).default;
}
