import { ThalwegError } from '@thalweg/core';
import {
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { decodeCheckpoint, encodeCheckpoint, NewerFormatError } from './file.js';
import type { CheckpointStore } from './store.js';

/** The options of {@link createCheckpoints}. */
export interface CheckpointsOptions {
  /** How many of the newest to keep. With 1 there is none to fall back on. Default 5. */
  keep?: number;
  /** Hears of each damaged checkpoint that is passed over. */
  onNotice?: (message: string) => void;
}

/** The saved states of one run. */
export interface Checkpoints<State = unknown> {
  /** The state of `step`, or else the newest that is sound, if any is. */
  load(step?: number): Promise<State | undefined>;
  /** Makes this the newest checkpoint: any of a later step is removed, as are old ones that are not `retained`. */
  save(step: number, state: State, retained?: readonly number[]): Promise<void>;
}

/** Saves plain data and typed arrays to `store`, as safetensors files with a SHA-256 checksum. */
export function createCheckpoints<State = unknown>(
  store: CheckpointStore,
  { keep = 5, onNotice = () => {}, ...rest }: CheckpointsOptions = {},
): Checkpoints<State> {
  requireNoOtherOptions('createCheckpoints', rest);
  requireFunction('createCheckpoints', { 'store.list': store?.list, onNotice });
  requirePositiveCount('createCheckpoints', { keep });
  const newestFirst = async (): Promise<number[]> => (await store.list()).toSorted((a, b) => b - a);
  const decode = (bytes: Uint8Array, step: number): Promise<State> =>
    decodeCheckpoint(bytes, step, store.nameOf(step)) as Promise<State>;

  return {
    async load(wanted) {
      if (wanted !== undefined) return decode(await store.read(wanted), wanted);
      for (const step of await newestFirst()) {
        // A file that cannot be read just now may be sound, so that error is not caught.
        const bytes = await store.read(step);
        try {
          return await decode(bytes, step);
        } catch (error) {
          if (error instanceof NewerFormatError || !(error instanceof ThalwegError)) throw error;
          onNotice(
            `Passing over ${store.nameOf(step)}, which is damaged, and falling back to what came before.`,
          );
        }
      }
      return undefined;
    },
    async save(step, state, retained = []) {
      requireCount('checkpoints.save', { step });
      await store.write(step, await encodeCheckpoint(step, state));
      const steps = await newestFirst();
      const kept = [...steps.filter((other) => other <= step).slice(0, keep), ...retained];
      // The newest goes last, so a kill in between leaves either the state before this call or the one after.
      for (const other of steps.toReversed()) if (!kept.includes(other)) await store.remove(other);
    },
  };
}
