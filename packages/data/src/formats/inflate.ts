import { Gunzip, Inflate, Unzlib } from 'fflate';
import { concatenate } from './bytes.js';

const inflaters = { raw: Inflate, gzip: Gunzip, zlib: Unzlib };

/** Deflate expands at most 1032 times, so a piece of this size never gives more than 17 MB. */
export const pieceBytes = 1 << 14;

/** Inflates piece by piece, telling `spend` the size of each, so that it can throw before there is too much. */
export function inflate(
  packed: Uint8Array,
  wrapper: keyof typeof inflaters,
  spend: (bytes: number) => void,
): Uint8Array {
  const chunks: Uint8Array[] = [];
  const inflater = new inflaters[wrapper]((chunk: Uint8Array) => {
    spend(chunk.length);
    chunks.push(chunk);
  });
  for (let at = 0; at < packed.length; at += pieceBytes) {
    inflater.push(packed.subarray(at, at + pieceBytes), at + pieceBytes >= packed.length);
  }
  return concatenate(chunks);
}

/** Inflates what was declared to be `size` bytes, and stops if it is more. */
export function inflateTo(size: number, packed: Uint8Array, wrapper: keyof typeof inflaters): Uint8Array {
  let left = size;
  const bytes = inflate(packed, wrapper, (count) => {
    left -= count;
    if (left < 0) throw new Error('a compressed part is longer than it declares');
  });
  if (left > 0) throw new Error('a compressed part is shorter than it declares');
  return bytes;
}
