import { type BigIntStats, fstatSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { ThalwegError } from '@thalweg/core';

/** Nothing if there is nothing at `path` that can be looked at. */
export function lookAt(path: string): Promise<BigIntStats | undefined> {
  return stat(path, { bigint: true }).catch(() => undefined);
}

/** Runs a step of writing to `path`, and puts the system's refusal into plain words. */
export async function writing<Result>(path: string, action: () => Promise<Result>): Promise<Result> {
  try {
    return await action();
  } catch (cause) {
    const words = getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1];
    if (!words) throw cause;
    throw new ThalwegError(`Cannot write ${path}: ${words}. Choose another --out.`, { cause });
  }
}

/** Refuses an output that is one of `kept`, by whatever name or link. There, `-` is standard input. */
export async function requireSpared(output: string, kept: readonly string[]): Promise<void> {
  const target = await lookAt(output);
  if (!target?.isFile()) return;
  for (const path of kept) {
    const file = path === '-' ? fstatSync(0, { bigint: true }) : await lookAt(path);
    if (file?.dev !== target.dev || file.ino !== target.ino) continue;
    const name = path === '-' ? 'the file on standard input' : path;
    throw new ThalwegError(
      `Writing ${output} would destroy ${name}, which must be kept. Choose another --out.`,
    );
  }
}
