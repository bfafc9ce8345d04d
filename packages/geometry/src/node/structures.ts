import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { listFiles } from '@thalweg/data/internal/node';
import { readBytes } from '@thalweg/data/node';
import type { Backbone } from '../proteins/backbone.js';
import { backbonesFromStructure } from '../proteins/chains.js';
import { decodeStructure, MOST_STRUCTURE_BYTES } from '../proteins/decode-structure.js';
import type { Structure } from '../proteins/structure.js';

/** The options of {@link readBackbones}. */
export interface ReadBackbonesOptions {
  /** Hears of the files of a folder that were left out. */
  onNotice?: (message: string) => void;
}

/** `.pdb1` and so on are biological assemblies. */
const STRUCTURE_NAME = /\.(?:pdb\d*|ent|cif|mmcif)(?:\.gz)?$/i;

/** Reads a PDB or mmCIF file, as `decodeStructure` does. `-` is standard input. */
export async function readStructure(path: string): Promise<Structure> {
  if (typeof path !== 'string')
    throw new ThalwegError('readStructure: expected a path. For bytes, use decodeStructure.');
  const bytes = await readBytes(path, { maxBytes: MOST_STRUCTURE_BYTES });
  return decodeStructure(bytes, { name: path === '-' ? 'standard input' : path });
}

/**
 * Every protein chain of a file, or of the structure files in and under a folder, in order of name. One that is
 * damaged or has no backbone is refused, in a folder too.
 */
export async function readBackbones(path: string, options: ReadBackbonesOptions = {}): Promise<Backbone[]> {
  const { onNotice = () => {}, ...rest } = options;
  requireNoOtherOptions('readBackbones', rest);
  requireFunction('readBackbones', { onNotice });
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  if (!isFolder) return backbonesFromStructure(await readStructure(path));

  const files = await listFiles(path);
  const others = files.filter((file) => !STRUCTURE_NAME.test(file));
  if (others.length === files.length)
    throw new ThalwegError(
      `${path}: it has no structures. Expected files named .pdb, .ent or .cif, gzipped or not.`,
    );
  if (others.length > 0) {
    const more = others.length > 1 ? ` and ${others.length - 1} more` : '';
    onNotice(`${path}: left out ${JSON.stringify(others[0])}${more}, not named as PDB or mmCIF.`);
  }
  const chains: Backbone[][] = [];
  for (const file of files)
    if (STRUCTURE_NAME.test(file)) chains.push(backbonesFromStructure(await readStructure(join(path, file))));
  return chains.flat();
}
