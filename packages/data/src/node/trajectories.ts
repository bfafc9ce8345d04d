import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { namedSource } from '../source.js';
import { type Frames, requireAlike, requireRoom } from '../trajectories/frames.js';
import { requireEnough, selectionOf, type TrajectoryOptions } from '../trajectories/selection.js';
import { explainFileError } from './file-error.js';
import { isFolder, nameOf, readBytes } from './read.js';

const arrayName = /^[^.].*\.np[yz](?:\.gz)?$/i;

/** The path itself, or the arrays of a folder, with `sim_2` before `sim_10`. */
async function filesAt(path: string): Promise<string[]> {
  if (!(await isFolder(path))) return [path];
  const all = await readdir(path).catch((error: unknown) => {
    throw explainFileError(error, 'read', path);
  });
  const names = all.filter((name) => arrayName.test(name));
  if (names.length === 0) throw namedSource(path).error('it is a folder with no NPY or NPZ files.');
  return names.sort(new Intl.Collator('en', { numeric: true }).compare).map((name) => join(path, name));
}

/** Reads trajectories as `decodeTrajectories` does, from a file, a folder of them, or a list of either. */
export async function readTrajectories(
  paths: string | readonly string[],
  options: TrajectoryOptions,
): Promise<Frames[]> {
  const selection = selectionOf('readTrajectories', options);
  const listed = [paths].flat();
  if (listed.length === 0 || listed.some((path) => typeof path !== 'string'))
    throw new ThalwegError(
      'readTrajectories: expected a path or a list of paths. For bytes, use decodeTrajectories.',
    );
  const { trajectoriesIn } = await import('../trajectories/from-array.js');
  const [trajectories, names]: [Frames[], string[]] = [[], []];
  let numbers = 0;
  for (const path of (await Promise.all(listed.map(filesAt))).flat()) {
    const count = (selection.count ?? Infinity) - trajectories.length;
    if (count === 0) break;
    for (const frames of await trajectoriesIn(await readBytes(path), { ...selection, count }, nameOf(path))) {
      trajectories.push(frames);
      names.push(nameOf(path));
      numbers += frames.values.length;
    }
    requireRoom('readTrajectories', numbers);
  }
  requireAlike('readTrajectories', trajectories, (index) => names[index]);
  requireEnough('readTrajectories', trajectories.length, selection);
  return trajectories;
}
