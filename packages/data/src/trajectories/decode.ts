import { namedSource } from '../source.js';
import type { Frames } from './frames.js';
import { requireEnough, selectionOf, type TrajectoryOptions } from './selection.js';

/** The options of {@link decodeTrajectories}. */
export interface DecodeTrajectoriesOptions extends TrajectoryOptions {
  /** What messages call the input. */
  name?: string;
}

/** Reads the trajectories of a field from the bytes of an NPY or NPZ file. Each is `[steps, ...grid, channels]`. */
export async function decodeTrajectories(
  bytes: Uint8Array,
  options: DecodeTrajectoriesOptions,
): Promise<Frames[]> {
  const { name = 'decodeTrajectories', ...rest } = { ...options };
  const selection = selectionOf('decodeTrajectories', rest);
  if (!(bytes instanceof Uint8Array))
    throw namedSource(name).error(
      'expected a Uint8Array. For a path, use readTrajectories of @thalweg/data/node.',
    );
  const { trajectoriesIn } = await import('./from-array.js');
  const trajectories = await trajectoriesIn(bytes, selection, name);
  requireEnough(name, trajectories.length, selection);
  return trajectories;
}
