import type { Cluster } from './cluster.js';

/**
 * Gives `work(0)`, `work(1)` and so on to every rank, in order. The ranks take a piece each, and then swap results.
 * `count` may be infinite, if all ranks stop reading at the same piece.
 */
export async function* dealOut<Result>(
  cluster: Cluster | undefined,
  count: number,
  work: (index: number) => Result | Promise<Result>,
): AsyncGenerator<Result> {
  const { rank = 0, size = 1 } = cluster ?? {};
  for (let first = 0; first < count; first += size) {
    const own = first + rank < count ? await work(first + rank) : undefined;
    yield* (cluster && size > 1 ? cluster.gather(own) : [own]).slice(0, count - first) as Result[];
  }
}
