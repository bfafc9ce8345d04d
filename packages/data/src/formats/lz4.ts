import { decompressLz4Raw } from 'hyparquet-compressors';
import { ByteReader, concatenate } from './bytes.js';

/** One LZ4 block of `size` bytes. The library fails on an empty one, which is what a column of gaps has. */
export function unlz4(packed: Uint8Array, size: number): Uint8Array {
  return size === 0 ? new Uint8Array() : decompressLz4Raw(packed, size);
}

/** Hadoop puts the unpacked and the packed length before each block. Other writers store one bare block. */
export function unlz4Hadoop(packed: Uint8Array, size: number): Uint8Array {
  const reader = new ByteReader(packed);
  const blocks: { bytes: Uint8Array; size: number }[] = [];
  let left = size;
  while (reader.left >= 8) {
    const [unpacked, stored] = [0, 1].map(() => reader.view.getUint32(reader.skip(4)));
    if (unpacked > left || stored > reader.left) return unlz4(packed, size);
    blocks.push({ bytes: reader.take(stored), size: unpacked });
    left -= unpacked;
  }
  if (left > 0 || reader.left > 0) return unlz4(packed, size);
  return concatenate(blocks.map((block) => unlz4(block.bytes, block.size)));
}
