// The files that replay.cc reads and writes.
import { readFileSync, writeFileSync } from 'node:fs';
import type { Run } from '../addon/assembler.js';

export interface Result {
  readonly status: number;
  readonly outputs: Int32Array[];
}

function* readArrays(path: string): Generator<Int32Array> {
  const words = new Int32Array(new Uint8Array(readFileSync(path)).buffer);
  for (let at = 0; at < words.length; at += 1 + words[at]) yield words.slice(at + 1, at + 1 + words[at]);
}

function take(arrays: Iterator<Int32Array>, length: number): Int32Array[] {
  return Array.from({ length }, () => arrays.next().value);
}

export function writeRuns(path: string, runs: readonly Run[]) {
  const parts = runs
    .flatMap(({ code, buffers, agreements }) => [
      Int32Array.of(buffers.length, agreements.length),
      code,
      ...buffers,
    ])
    .flatMap((words) => [Int32Array.of(words.length), words])
    .map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
  writeFileSync(path, Buffer.concat(parts));
}

/** Each array is an allocation of its own. */
export function* readRuns(path: string): Generator<Pick<Run, 'code' | 'buffers'>> {
  const arrays = readArrays(path);
  for (const [bufferCount] of arrays) {
    const [code, ...buffers] = take(arrays, 1 + bufferCount);
    yield { code, buffers };
  }
}

export function readResults(path: string, runs: readonly Run[]): Result[] {
  const arrays = readArrays(path);
  return runs.map(({ agreements }) => {
    const [[status], ...outputs] = take(arrays, 1 + agreements.length);
    return { status, outputs };
  });
}
