import { ThalwegError } from '@thalweg/core';
import type { Source } from '../source.js';

/** Reads bytes in order, and throws at their end rather than give what is not there. */
export class ByteReader {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  offset = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get left(): number {
    return this.bytes.length - this.offset;
  }

  /** Moves past `count` bytes, and gives the offset of the first. */
  skip(count: number): number {
    if (!(count >= 0 && this.offset >= 0)) throw new RangeError('a length is negative');
    if (count > this.left) throw new RangeError('it is cut short');
    this.offset += count;
    return this.offset - count;
  }

  take(count: number): Uint8Array {
    return this.bytes.subarray(this.skip(count), this.offset);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  /** A little-endian integer of `size` bytes, exact up to 2⁵³. */
  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let at = start + size - 1; at >= start; at--) value = value * 256 + this.bytes[at];
    return value;
  }

  /** An integer in groups of seven bits, lowest first, exact up to 2⁵³. */
  varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw new RangeError('a number has no end');
  }
}

/** One character for each byte. */
export function latin1(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 4096)
    text += String.fromCharCode(...bytes.subarray(at, at + 4096));
  return text;
}

const strictUtf8 = new TextDecoder('utf-8', { fatal: true });

/** Text of no stated encoding: UTF-8 if it is valid as that, else Latin-1, which keeps every byte. */
export function textOf(bytes: Uint8Array): string {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return latin1(bytes);
  }
}

export function concatenate(chunks: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}

const crcTable = new Int32Array(256).map((_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

/** The CRC-32 of `bytes`, after bytes whose CRC-32 was `earlier`. */
export function crc32(bytes: Uint8Array, earlier = 0): number {
  let crc = ~earlier;
  for (let at = 0; at < bytes.length; at++) crc = crcTable[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Throws unless `bytes` have this CRC-32. */
export function checkCrc(bytes: Uint8Array, expected: number): void {
  if (crc32(bytes) !== expected) throw new Error('a checksum does not match');
}

/**
 * Words whatever a decoder threw for the user. Decoders, ours and the libraries', report bad bytes with plain errors,
 * and keep `ThalwegError` for what has another way out.
 */
export function explainDamage(error: unknown, kind: string, source: Source): ThalwegError {
  if (error instanceof ThalwegError) return error;
  // A TypeError tells of a decoder's insides, and not of the file.
  const isTelling = error instanceof Error && !(error instanceof TypeError) && error.message !== '';
  const cause = isTelling ? ` (${error.message.slice(0, 120).replace(/\p{Cc}/gu, ' ')})` : '';
  const problem = `it is damaged, or is not ${kind}${cause}. Copy or save it again.`;
  return Object.assign(source.error(problem), { cause: error });
}
