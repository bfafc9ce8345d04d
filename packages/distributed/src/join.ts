import { deserialize, serialize } from 'node:v8';
import { type Cluster, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';
import { detectLaunch } from './launch.js';
import { openWorld, type World } from './mpi/world.js';
import { shareRows } from './rows/share-rows.js';
import { fairThreads } from './threads.js';

/** This process's membership of a job, which lasts until the process ends. */
export interface MpiCluster extends Cluster {
  /** For `init`: as many as leave no core with two threads. */
  readonly threads: number;
}

const ALONE: World = {
  rank: 0,
  size: 1,
  sum() {},
  gatherBytes: (bytes) => [bytes],
  broadcastBytes: (bytes) => bytes as Uint8Array,
  finalize() {},
  abort() {},
};

/** A rank that fails must not wait for the others, who may be waiting for it. */
function leaveOnExit(world: World): void {
  const uncaught: unknown[] = [];
  process.on('uncaughtExceptionMonitor', (error) => {
    if (process.listenerCount('uncaughtException') === 0) uncaught.push(error);
  });
  process.on('exit', (code) => {
    if (code === 0) return world.finalize();
    // Node would print it only after this, and the abort does not return.
    for (const error of uncaught) console.error(`rank ${world.rank}:`, error);
    world.abort(code);
  });
}

async function open(): Promise<World> {
  const launch = detectLaunch();
  if (!launch) return ALONE;
  const world = await openWorld();
  leaveOnExit(world);
  if (world.size === launch.size) return world;
  throw new ThalwegError(
    `joinCluster: ${launch.size} processes were launched, but Open MPI finds ${world.size}. ` +
      "Launch with Open MPI's own mpirun, or with srun --mpi=pmix.",
    { code: 'unavailable' },
  );
}

function clusterOf(world: World): MpiCluster {
  const { rank, size } = world;
  const peers = {
    rank,
    size,
    sum(values: Float32Array): void {
      if (!(values instanceof Float32Array))
        throw new ThalwegError(
          `sum: expected a Float32Array, got ${describeValue(values)}. Use gather for other data.`,
        );
      world.sum(values);
    },
    gather: <Value>(value: Value): Value[] =>
      world.gatherBytes(serialize(value)).map((bytes) => deserialize(bytes)),
  };
  return {
    ...peers,
    threads: fairThreads(peers),
    broadcast(value) {
      const bytes = world.broadcastBytes(rank === 0 ? serialize(value) : undefined);
      return rank === 0 ? value : deserialize(bytes);
    },
    shareRows: (batch, compute) => shareRows(peers, batch, compute),
  };
}

let joined: Promise<MpiCluster> | undefined;

/**
 * Joins the job that `mpirun` or `srun` has launched. Without one it loads no MPI, and gives a cluster of one rank.
 * If the process then exits with any code but 0, it ends the whole job.
 */
export function joinCluster(): Promise<MpiCluster> {
  joined ??= open().then(clusterOf);
  return joined;
}
