import { ThalwegError } from '@thalweg/core';

/** Where the files of one run's checkpoints are kept, by step. */
export interface CheckpointStore {
  /** The steps that have a file, in any order. */
  list(): Promise<number[]>;
  read(step: number): Promise<Uint8Array>;
  /** It must write the whole file or nothing. */
  write(step: number, bytes: Uint8Array): Promise<void>;
  remove(step: number): Promise<void>;
  /** What messages call the file. */
  nameOf(step: number): string;
}

/** A store that lasts as long as the program. */
export function memoryStore(): CheckpointStore {
  const files = new Map<number, Uint8Array>();
  return {
    list: async () => [...files.keys()],
    async read(step) {
      const bytes = files.get(step);
      if (!bytes) throw new ThalwegError(`memoryStore: there is no checkpoint of step ${step}.`);
      return bytes.slice();
    },
    write: async (step, bytes) => void files.set(step, bytes.slice()),
    remove: async (step) => void files.delete(step),
    nameOf: (step) => `the checkpoint of step ${step}`,
  };
}
