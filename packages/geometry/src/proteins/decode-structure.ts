import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { unpackFile } from '@thalweg/data/internal';
import { textOf } from '../point-clouds/formats/lines.js';
import { readMmcif } from './read-mmcif.js';
import { readPdb } from './read-pdb.js';
import { refuser, type Structure } from './structure.js';

/** The options of {@link decodeStructure}. */
export interface DecodeStructureOptions {
  /** What messages call the file. */
  name?: string;
}

/** Unpacked. It is about 2.5 million atoms. */
export const MOST_STRUCTURE_BYTES = 200_000_000;

/** Reads PDB or mmCIF, as text or as the bytes of a file, gzipped or not. The content tells the format. */
export async function decodeStructure(
  input: Uint8Array | string,
  { name = 'decodeStructure', ...rest }: DecodeStructureOptions = {},
): Promise<Structure> {
  requireNoOtherOptions('decodeStructure', rest);
  if (typeof input !== 'string' && !(input instanceof Uint8Array))
    throw new ThalwegError(`${name}: expected text or a Uint8Array. For a path, use readStructure.`);
  const contents = typeof input === 'string' ? input : await unpackFile(input, name);
  if (contents.length > MOST_STRUCTURE_BYTES) {
    throw new ThalwegError(
      `${name}: it is larger than the limit of ${MOST_STRUCTURE_BYTES / 1e6} MB. Keep fewer models or chains.`,
    );
  }
  const text = typeof contents === 'string' ? contents.replace(/^\ufeff/, '') : textOf(contents);
  const read = /^[ \t]*(?:data_|_atom_site\.)/im.test(text) ? readMmcif : readPdb;
  const { atoms, parents } = read(text, refuser(name));
  if (atoms.length > 0) return { name, atoms, parents };
  throw new ThalwegError(
    `${name}: it has no atoms. Expected the ATOM lines of a PDB file, or the _atom_site table of an mmCIF file.`,
  );
}
