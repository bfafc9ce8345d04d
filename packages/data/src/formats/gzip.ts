import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';
import { concatenate, explainDamage } from './bytes.js';
import { expansionLimit, unpacksTooFar } from './limits.js';

const pieceBytes = 1 << 16;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Unpacks gzip as it arrives, and stops as soon as the output outgrows the input so far, or passes `maxBytes`. */
export async function* gunzipStream(
  packed: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  source: Source,
  maxBytes = Infinity,
): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new DecompressionStream('gzip');
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  let [bytesIn, bytesOut] = [0, 0];
  let inputFailure: unknown;

  async function* input(): AsyncIterable<Uint8Array> {
    try {
      yield* packed;
    } catch (error) {
      inputFailure = error;
      throw error;
    }
  }

  async function feed(): Promise<void> {
    for await (const chunk of input()) {
      for (let at = 0; at < chunk.length; at += pieceBytes) {
        const piece = chunk.subarray(at, at + pieceBytes) as Uint8Array<ArrayBuffer>;
        bytesIn += piece.length;
        await writer.write(piece);
      }
    }
    await writer.close();
  }

  // Whatever stops the writing also fails the next read, and is reported there.
  feed().catch((error: unknown) => writer.abort(error).catch(() => {}));
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      bytesOut += next.value.length;
      const limit = Math.min(maxBytes, expansionLimit(bytesIn));
      if (bytesOut > limit) throw unpacksTooFar(limit, source);
      yield next.value;
    }
  } catch (error) {
    throw inputFailure ?? explainDamage(error, 'a whole gzip file', source);
  } finally {
    await reader.cancel().catch(() => {});
  }
}

export async function gunzip(packed: Uint8Array, source: Source): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of gunzipStream([packed], source, tableLimits.bytes)) chunks.push(chunk);
  return concatenate(chunks);
}
