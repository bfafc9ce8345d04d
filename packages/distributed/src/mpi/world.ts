// The few calls of MPI that are used, on MPI_COMM_WORLD. A fault in any of them ends the job, as is MPI's default.
import { ThalwegError } from '@thalweg/core';
import { openLibrary } from './library.js';

export interface World {
  readonly rank: number;
  readonly size: number;
  sum(values: Float32Array): void;
  gatherBytes(bytes: Uint8Array): Uint8Array[];
  /** Only rank 0 gives bytes. */
  broadcastBytes(bytes: Uint8Array | undefined): Uint8Array;
  finalize(): void;
  abort(exitCode: number): void;
}

/** As in Open MPI's mpi.h. */
const [THREAD_FUNNELED, IN_PLACE] = [1, 1];
/** Counts are C ints. */
const MOST_BYTES = 2 ** 31 - 1;

function requireSendable(bytes: number): void {
  if (bytes > MOST_BYTES)
    throw new ThalwegError(
      `A message between ranks holds at most ${MOST_BYTES} bytes, got ${bytes}. Send it in parts.`,
    );
}

export async function openWorld(): Promise<World> {
  const library = await openLibrary();
  const bind = (name: string, parameters: string) => library.func(`int MPI_${name}(${parameters})`);
  // In Open MPI a handle is the address of a global, so no header is needed.
  const [comm, byte, float, add] = ['comm_world', 'byte', 'float', 'op_sum'].map((name) =>
    library.symbol(`ompi_mpi_${name}`),
  );
  const allreduce = bind('Allreduce', 'intptr_t, void *, int, void *, void *, void *');
  const allgather = bind('Allgather', 'void *, int, void *, void *, int, void *, void *');
  const allgatherv = bind('Allgatherv', 'void *, int, void *, void *, void *, void *, void *, void *');
  const bcast = bind('Bcast', 'void *, int, void *, int, void *');

  bind('Init_thread', 'void *, void *, int, void *')(null, null, THREAD_FUNNELED, new Int32Array(1));
  const [rank, size] = ['Comm_rank', 'Comm_size'].map((name) => {
    const answer = new Int32Array(1);
    bind(name, 'void *, void *')(comm, answer);
    return answer[0];
  });

  return {
    rank,
    size,
    sum(values) {
      requireSendable(values.byteLength);
      if (values.length > 0) allreduce(IN_PLACE, values, values.length, float, add, comm);
    },
    gatherBytes(bytes) {
      const lengths = new Float64Array(size);
      allgather(Float64Array.of(bytes.length), 8, byte, lengths, 8, byte, comm);
      const starts = new Int32Array(size);
      let total = 0;
      for (const [i, length] of lengths.entries()) [starts[i], total] = [total, total + length];
      requireSendable(total);
      const all = new Uint8Array(total);
      allgatherv(bytes, bytes.length, byte, all, Int32Array.from(lengths), starts, byte, comm);
      return Array.from(starts, (start, i) => all.subarray(start, start + lengths[i]));
    },
    broadcastBytes(bytes) {
      const length = Float64Array.of(bytes?.length ?? 0);
      bcast(length, 8, byte, 0, comm);
      requireSendable(length[0]);
      const message = bytes ?? new Uint8Array(length[0]);
      bcast(message, message.length, byte, 0, comm);
      return message;
    },
    finalize: () => bind('Finalize', '')(),
    abort: (exitCode) => bind('Abort', 'void *, int')(comm, exitCode),
  };
}
