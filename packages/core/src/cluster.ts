/**
 * Processes that run the same program, each with a rank. Every rank must make the same calls in the same order, and
 * a call waits for the ranks that it needs. `joinCluster` of `@thalweg/distributed` makes one.
 */
export interface Cluster {
  /** From 0. */
  readonly rank: number;
  /** How many ranks there are. */
  readonly size: number;
  /** Replaces each number by its sum over the ranks. */
  sum(values: Float32Array): void;
  /** The value of every rank, in order. Values are plain data, typed arrays included. */
  gather<Value>(value: Value): Value[];
  /** The value of rank 0. */
  broadcast<Value>(value: Value): Value;
  /**
   * Gives every rank `compute()`, up to rounding, while each does the work for only its share of the rows of `batch`.
   * All ranks must hold the same batch and variables. It shares work inside a compiled function, and elsewhere
   * simply calls `compute`. No gradient passes through it, so take gradients inside.
   */
  shareRows<Result>(batch: unknown, compute: () => Result): Result;
}
