// DecompressionStream refuses a file of several members, as `cat a.gz b.gz` and bgzip write, in browsers and newer Node.
import { Gunzip } from 'fflate';
import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';
import { concatenate, crc32, explainDamage } from './bytes.js';
import { pieceBytes } from './inflate.js';
import { expansionLimit, unpacksTooFar } from './limits.js';

const mostHeaderBytes = 1 << 17;
const trailerBytes = 8;
/** No member ends in more zero bytes than this. */
const mostEndZeros = 16;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Unpacks the members of a gzip file, and holds each to the checksum and length in its trailer, which fflate skips. */
class Members {
  bytesIn = 0;
  private readonly inflater = new Gunzip((chunk) => this.take(chunk));
  /** The end of the input so far, long enough for a trailer and the next header. */
  private recent: Uint8Array = new Uint8Array(0);
  private output: Uint8Array[] = [];
  private headerBytes = 0;
  private crc = 0;
  private length = 0;

  constructor() {
    this.inflater.onmember = (start) => this.endMember(start);
  }

  push(piece: Uint8Array): Uint8Array[] {
    if (this.headerBytes > mostHeaderBytes) throw new Error('a header does not end');
    this.recent = concatenate([this.recent.subarray(-mostHeaderBytes - pieceBytes), piece]);
    this.bytesIn += piece.length;
    this.headerBytes += piece.length;
    this.output = [];
    this.inflater.push(this.recent.subarray(-piece.length));
    return this.output;
  }

  finish(): Uint8Array[] {
    this.output = [];
    this.inflater.push(new Uint8Array(0), true);
    this.endMember(this.bytesIn);
    return this.output;
  }

  private take(chunk: Uint8Array): void {
    this.headerBytes = 0;
    this.crc = crc32(chunk, this.crc);
    this.length = (this.length + chunk.length) >>> 0;
    if (chunk.length > 0) this.output.push(chunk);
  }

  /** Whether the bytes before `end` are the trailer of what this member has given. */
  hasTrailer(end = this.bytesIn): boolean {
    const { recent } = this;
    const at = recent.length - (this.bytesIn - end) - trailerBytes;
    const view = new DataView(recent.buffer, recent.byteOffset, recent.length);
    return at >= 0 && view.getUint32(at, true) === this.crc && view.getUint32(at + 4, true) === this.length;
  }

  private endMember(end: number): void {
    if (!this.hasTrailer(end)) throw new Error('a checksum does not match');
    this.crc = 0;
    this.length = 0;
  }
}

/** Unpacks gzip as it arrives, and stops as soon as the output outgrows the input so far, or passes `maxBytes`. */
export async function* gunzipStream(
  packed: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  source: Source,
  maxBytes = Infinity,
): AsyncGenerator<Uint8Array> {
  const members = new Members();
  let bytesOut = 0;

  function checked(unpack: () => Uint8Array[]): Uint8Array[] {
    try {
      const chunks = unpack();
      for (const chunk of chunks) bytesOut += chunk.length;
      const limit = Math.min(maxBytes, expansionLimit(members.bytesIn));
      if (bytesOut > limit) throw unpacksTooFar(limit, source);
      return chunks;
    } catch (error) {
      throw explainDamage(error, 'a whole gzip file', source);
    }
  }

  const push = (piece: Uint8Array): Uint8Array[] => checked(() => members.push(piece));

  // A file may be padded with zeros, so a run of them is held back until something follows it.
  let zeros = 0;
  for await (const chunk of packed) {
    const end = chunk.findLastIndex((byte) => byte !== 0) + 1;
    if (end > 0) {
      for (; zeros > 0; zeros -= pieceBytes) yield* push(new Uint8Array(Math.min(zeros, pieceBytes)));
      for (let at = 0; at < end; at += pieceBytes)
        yield* push(chunk.subarray(at, Math.min(end, at + pieceBytes)));
      zeros = 0;
    }
    zeros += chunk.length - end;
  }
  for (let left = Math.min(zeros, mostEndZeros); left > 0 && !members.hasTrailer(); left--) {
    yield* push(new Uint8Array(1));
  }
  yield* checked(() => members.finish());
}

export async function gunzip(packed: Uint8Array, source: Source): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of gunzipStream([packed], source, tableLimits.bytes)) chunks.push(chunk);
  return concatenate(chunks);
}
