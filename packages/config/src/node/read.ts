import { createReadStream } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { decodeConfig } from '../decode.js';
import { type ConfigFile, type LoadConfigOptions, loadConfig } from '../extends.js';
import type { ConfigLayer } from '../layer.js';
import { configLimits } from '../limits.js';
import { tooLarge } from '../prepare.js';
import { show } from '../tree.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission is denied',
};

export function unreadable(path: string, cause: unknown): ThalwegError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new ThalwegError(
    `Cannot read the configuration ${path}: ${CAUSES[code] ?? message}. Check the path.`,
    { cause },
  );
}

async function readOne(given: string, from?: ConfigFile): Promise<ConfigFile> {
  const name = from === undefined || isAbsolute(given) ? given : join(dirname(from.name), given);
  const chunks: Buffer[] = [];
  try {
    // It stops one byte past the limit, since a pipe has no size to ask for.
    for await (const chunk of createReadStream(name, { end: configLimits.size })) chunks.push(chunk);
  } catch (cause) {
    throw unreadable(name, cause);
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > configLimits.size) throw tooLarge(name);
  return { name, id: await realpath(name).catch(() => name), text: decodeConfig(bytes, name) };
}

/** The layers of a YAML or JSON file and of all that it `extends`, by paths from its own folder. */
export async function readConfig(
  path: string,
  { env = process.env, ...rest }: Pick<LoadConfigOptions, 'env'> = {},
): Promise<ConfigLayer[]> {
  requireNoOtherOptions('readConfig', rest);
  if (typeof path !== 'string' || path === '') {
    throw new ThalwegError(`readConfig: path must be the name of a file, got ${show(path)}.`);
  }
  return loadConfig(path, { read: readOne, env });
}
