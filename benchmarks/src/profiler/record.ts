import * as tf from '@tensorflow/tfjs-core';
import { observeSpans, type Work } from '@thalweg/engine/internal';
import type { Call } from '../components/component.js';
import { release } from '../components/run.js';

export interface Span {
  readonly work: Work;
  readonly startMs: number;
  readonly endMs: number;
}

export interface Recording {
  readonly startMs: number;
  readonly endMs: number;
  /** In the order in which they ended. */
  readonly spans: readonly Span[];
  /** The most that live tensors and a plan's arena held together, beyond `baseBytes`. */
  readonly peakBytes: number;
}

/** Runs one call, and keeps all that the engine reports of it. */
export async function record(call: Call, baseBytes = 0): Promise<Recording> {
  const spans: Span[] = [];
  const { state } = tf.engine();
  let peak = state.numBytes;
  using _observer = observeSpans((work, startMs, endMs) => {
    spans.push({ work, startMs, endMs });
    if (work.kind !== 'instruction') peak = Math.max(peak, state.numBytes + work.bytes);
  });
  const startMs = performance.now();
  const result = await call();
  const endMs = performance.now();
  peak = Math.max(peak, state.numBytes);
  release(result);
  return { startMs, endMs, spans, peakBytes: peak - baseBytes };
}
