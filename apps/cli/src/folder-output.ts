// A folder as `--out`, with a numbered file for each sample.
import { access, constants, mkdir, readdir } from 'node:fs/promises';
import { dirname, extname, join, resolve, sep } from 'node:path';
import { writeFileAtomic } from '@thalweg/data/node';
import { lookAt, writing } from './files.js';
import { notice } from './flags.js';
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

/** Replaces files of the same names and deletes nothing, so a notice names the earlier samples that remain. */
export async function writeSamples(
  out: string,
  extension: string,
  files: readonly Uint8Array[],
): Promise<void> {
  showStatus();
  await writing(out, () => mkdir(out, { recursive: true }));
  const present = await readdir(out).catch(() => []);
  const older = new Set(
    present.filter((name) => /^sample-\d+\.\w+$/.test(name) && extname(name) === extension),
  );
  for (const [index, bytes] of files.entries()) {
    const name = `sample-${String(index + 1).padStart(String(files.length).length, '0')}${extension}`;
    await writeFileAtomic(join(out, name), bytes);
    older.delete(name);
  }
  if (older.size === 0) return;
  const [first] = [...older].sort();
  const which =
    older.size === 1 ? `an older sample, ${first}` : `${older.size} older samples, from ${first} on`;
  notice(`${out} also holds ${which}. For the new ones alone, name an empty folder.`);
}
