import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { namedSource, quote } from '../source.js';
import { explainFileError } from './file-error.js';

const hiddenName = /^(?:\.|__MACOSX$|Thumbs\.db$)/;
/** It also ends a loop of symbolic links. */
const deepestFolder = 8;

async function* filesUnder(root: string, steps: readonly string[]): AsyncIterable<string> {
  const folder = join(root, ...steps);
  if (steps.length > deepestFolder) {
    throw namedSource(root).error(
      `${quote(steps.join('/'))} is deeper than the limit of ${deepestFolder} folders. Flatten it.`,
    );
  }
  const entries = await readdir(folder, { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (hiddenName.test(entry.name)) continue;
    const target = entry.isSymbolicLink() ? await stat(join(folder, entry.name)) : entry;
    if (target.isDirectory()) yield* filesUnder(root, [...steps, entry.name]);
    else if (target.isFile()) yield [...steps, entry.name].join('/');
  }
}

/** The paths of the files under `root`, relative to it and with `/` between the steps, in order of name. Hidden ones are left out. */
export async function listFiles(root: string): Promise<string[]> {
  const files: string[] = [];
  try {
    for await (const file of filesUnder(root, [])) files.push(file);
  } catch (error) {
    throw explainFileError(error, 'read', (error as NodeJS.ErrnoException).path ?? root);
  }
  return files;
}
