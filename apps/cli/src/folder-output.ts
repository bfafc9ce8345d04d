// A folder as `--out`, with a numbered file for each sample.
import { access, constants, mkdir } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { writeFileAtomic } from '@thalweg/data/node';
import { lookAt, writing } from './files.js';
import { showStatus } from './terminal.js';

export async function namesFolder(out: string): Promise<boolean> {
  return out.endsWith('/') || out.endsWith(sep) || (await lookAt(out))?.isDirectory() === true;
}

/** Refuses a folder that could not be written, without making it: a refused command then leaves nothing behind. */
export async function checkFolder(out: string): Promise<void> {
  let nearest = resolve(out);
  while (!(await lookAt(nearest)) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  // With the separator, a file in the way is an error.
  await writing(out, () => access(nearest + sep, constants.W_OK));
}

export async function writeSamples(
  out: string,
  extension: string,
  files: readonly Uint8Array[],
): Promise<void> {
  showStatus();
  await writing(out, () => mkdir(out, { recursive: true }));
  for (const [index, bytes] of files.entries()) {
    const number = String(index + 1).padStart(String(files.length).length, '0');
    await writeFileAtomic(join(out, `sample-${number}${extension}`), bytes);
  }
}
