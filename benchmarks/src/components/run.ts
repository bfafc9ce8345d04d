import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import type { Owner } from '@thalweg/core';
import type { Call } from './component.js';

/** Frees what a call returned. It looks through no list that begins with something other than an object. */
export function release(result: unknown): void {
  if (typeof result !== 'object' || result === null || ArrayBuffer.isView(result)) return;
  if (result instanceof tf.Variable) return;
  if ('dispose' in result) (result as Owner).dispose();
  else if (!Array.isArray(result) || typeof result[0] === 'object') Object.values(result).forEach(release);
}

export async function runOnce(call: Call, usesTensors = true): Promise<void> {
  const result = await call();
  if (usesTensors) release(result);
}

/** The milliseconds of each call in `durationMs`, and of at least `least` calls. */
export async function timeCalls(call: () => Promise<void>, durationMs: number, least = 1): Promise<number[]> {
  const timesMs: number[] = [];
  for (const end = performance.now() + durationMs; timesMs.length < least || performance.now() < end; ) {
    const start = performance.now();
    await call();
    timesMs.push(performance.now() - start);
  }
  return timesMs;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

/** Runs `body` with an empty folder, which is removed afterwards. */
export async function withFolder<Result>(body: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-bench-'));
  try {
    return await body(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
