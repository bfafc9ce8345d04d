import { specOf, type TensorSpec } from '../backend/words.js';
import { Graph } from '../graph/graph.js';
import type { DType } from '../graph/node.js';
import { type KernelCall, lower } from '../lower/index.js';

/** A kernel gives one tensor, or a list. */
export type ResultSpecs = TensorSpec | TensorSpec[];

const CACHE_LIMIT = 4096;
const known = new Map<string, ResultSpecs>();

function byLowering(call: KernelCall): ResultSpecs | undefined {
  // Only shapes are wanted, so constants are not worked out.
  const graph = new Graph(({ size }) => new Int32Array(size));
  const lowered = lower(graph, call, ({ shape, dtype }) => graph.parameter([...shape], dtype as DType));
  return Array.isArray(lowered) ? lowered.map(specOf) : lowered && specOf(lowered);
}

/** The shapes and types that a call gives. The engine knows those of most kernels, and `byTrial` finds the rest. */
export function resultSpecs(call: KernelCall, signature: string, byTrial: () => ResultSpecs): ResultSpecs {
  let specs = known.get(signature);
  if (!specs) {
    specs = byLowering(call) ?? byTrial();
    if (known.size >= CACHE_LIMIT) known.clear();
    known.set(signature, specs);
  }
  return specs;
}
