// Tells a listener how long each piece of the engine's work takes. Without a listener it costs one comparison a call.
import * as tf from '@tensorflow/tfjs-core';
import { type Owner, owner } from '@thalweg/core';
import { sizeOf } from '../graph/layout.js';
import type { Plan } from '../plan/plan.js';
import { withProbes } from '../plan/probes.js';

/**
 * A piece of work: a `kernel` called outside `compile`, an `inherited` kernel of the stock cpu backend, one run of a
 * compiled `plan`, or an `instruction` of it.
 */
export interface Work {
  readonly kind: 'kernel' | 'inherited' | 'plan' | 'instruction';
  /** The name of a kernel, or an instruction's line of the listing. */
  readonly name: string;
  /** What it writes. For a plan, the arena that its intermediate values share. */
  readonly bytes: number;
  /** For a plan and its instructions: the listing, which is the same array at each run. */
  readonly listing?: readonly string[];
  /** For an instruction: its place in the listing. */
  readonly line?: number;
}

/** Called as each piece of work ends, so after the pieces inside it. Times are those of `performance.now`. */
export type SpanListener = (work: Work, startMs: number, endMs: number) => void;

let listener: SpanListener | undefined;
const probed = new WeakMap<Plan, Plan>();

/**
 * Reports the engine's work to `next` until the result is disposed. Results do not change, but each instruction of a
 * plan takes a fraction of a microsecond longer.
 */
export function observeSpans(next: SpanListener): Owner {
  const previous = listener;
  listener = next;
  return owner({}, () => {
    listener = previous;
  });
}

/** Runs a kernel. One that gives no results has declined the call, and is not reported. */
export function kernelSpan<Results extends tf.TensorInfo | tf.TensorInfo[] | undefined>(
  kind: 'kernel' | 'inherited',
  name: string,
  run: () => Results,
): Results {
  if (!listener) return run();
  const startMs = performance.now();
  const results = run();
  const endMs = performance.now();
  if (!results) return results;
  const bytesOf = ({ shape, dtype }: tf.TensorInfo): number =>
    dtype === 'string' ? 0 : sizeOf(shape) * tf.util.bytesPerElement(dtype);
  const bytes = ([results].flat() as tf.TensorInfo[]).reduce((sum, result) => sum + bytesOf(result), 0);
  listener({ kind, name, bytes }, startMs, endMs);
  return results;
}

function withSpans(plan: Plan): Plan {
  const { listing, written } = plan;
  const works = listing.map(
    (text, line): Work => ({
      kind: 'instruction',
      name: text.trim(),
      bytes: 4 * written[line],
      listing,
      line,
    }),
  );
  const starts = new Float64Array(listing.length);
  return withProbes(plan, (ended, begins) => {
    if (ended !== undefined) listener?.(works[ended], starts[ended], performance.now());
    if (begins !== undefined) starts[begins] = performance.now();
  });
}

/** Hands `run` the plan, or one that also times each of its instructions. */
export function planSpan<Results>(plan: Plan, run: (plan: Plan) => Results): Results {
  if (!listener) return run(plan);
  const timed = probed.get(plan) ?? withSpans(plan);
  probed.set(plan, timed);
  const startMs = performance.now();
  const results = run(timed);
  const work: Work = { kind: 'plan', name: 'plan', bytes: 4 * plan.arenaSize, listing: plan.listing };
  listener(work, startMs, performance.now());
  return results;
}
