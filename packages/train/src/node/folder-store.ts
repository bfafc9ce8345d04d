import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { ThalwegError } from '@thalweg/core';
import { writeFileAtomic } from '@thalweg/data/node';
import type { CheckpointStore } from '../checkpoints/store.js';

const FILE_NAME = /^step-(\d{8}|[1-9]\d{8,14})\.safetensors$/;
/** What a write leaves if the process is killed in it. */
const LEFTOVER = /^\.[\da-f-]{36}\.tmp$/;

/**
 * Checkpoints as files such as `step-00001000.safetensors`, each flushed to disk before it takes its name. The folder
 * is made at the first write, and other files in it are left alone. One process at a time may write to it.
 */
export function folderStore(folder: string): CheckpointStore {
  if (typeof folder !== 'string' || folder === '') {
    throw new ThalwegError(`folderStore: expected the path of a folder, got ${JSON.stringify(folder)}.`);
  }
  const pathOf = (step: number): string => join(folder, `step-${String(step).padStart(8, '0')}.safetensors`);
  const refuse = (cause: NodeJS.ErrnoException): never => {
    const words = getSystemErrorMap().get(cause.errno ?? 0)?.[1];
    if (!words) throw cause;
    throw new ThalwegError(
      `Cannot keep checkpoints in ${folder}: ${words}. Mend that, or use another folder.`,
      { cause },
    );
  };
  const names = (): Promise<string[]> =>
    readdir(folder).catch((error) => (error.code === 'ENOENT' ? [] : refuse(error)));

  return {
    list: async () => (await names()).flatMap((name) => FILE_NAME.exec(name)?.[1] ?? []).map(Number),
    read: (step) => readFile(pathOf(step)).catch(refuse),
    async write(step, bytes) {
      await mkdir(folder, { recursive: true }).catch(refuse);
      for (const name of await names()) if (LEFTOVER.test(name)) await rm(join(folder, name)).catch(refuse);
      await writeFileAtomic(pathOf(step), bytes);
    },
    remove: (step) => rm(pathOf(step), { force: true }).catch(refuse),
    nameOf: pathOf,
  };
}
