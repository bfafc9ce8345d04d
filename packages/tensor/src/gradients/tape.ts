import * as tf from '@tensorflow/tfjs-core';
import { mapTree } from '../tree.js';

/** The gradient of one input of a kernel. It runs only if it is needed, and is told the input's shape. */
export type Cotangent = (shape: number[]) => tf.Tensor;

/** By input name, or by position if the kernel takes a list. */
export type Cotangents = Readonly<Record<string, Cotangent>> | readonly Cotangent[];

/** One call, as tfjs records it. Of its inputs and outputs only ids, shapes and dtypes are sure to last. */
export interface TapeNode {
  readonly kernelName: string;
  readonly inputs: Readonly<Record<string, tf.Tensor | undefined>>;
  readonly outputs: tf.Tensor[];
  /** Copies that the tape owns. */
  readonly saved: (tf.Tensor | undefined)[];
  readonly gradient?: (dys: tf.Tensor[]) => Cotangents;
}

interface TapeState {
  /** Shared by nested gradients: an outer one sees both passes of each inner one. */
  activeTape: TapeNode[];
  /** How many gradients are in their forward pass. */
  gradientDepth: number;
  /** How many kernels are running. What they call is not recorded. */
  kernelDepth: number;
}

export function tapeState(): TapeState {
  return tf.engine().state as unknown as TapeState;
}

export function isRecording(): boolean {
  const { gradientDepth, kernelDepth } = tapeState();
  return gradientDepth > 0 && kernelDepth === 0;
}

/** `tf.tidy` for a result of any type. */
export function scoped<Result>(body: () => Result): Result {
  return tf.tidy(body as () => tf.TensorContainer) as Result;
}

/**
 * Runs `body` with every enclosing gradient suspended, so that the tensors it makes are constants to them.
 * It may take gradients of its own.
 */
export function withoutGradient<Result>(body: () => Result): Result {
  const state = tapeState();
  const { activeTape, gradientDepth, kernelDepth } = state;
  const tape: TapeNode[] = [];
  Object.assign(state, { activeTape: tape, gradientDepth: 0, kernelDepth: 0 });
  try {
    return body();
  } finally {
    Object.assign(state, { activeTape, gradientDepth, kernelDepth });
    for (const { saved } of tape) for (const copy of saved) copy?.dispose();
  }
}

/** A new handle on the values of `x` that no tape connects with it. */
export function detach(x: tf.Tensor): tf.Tensor {
  return withoutGradient(() => tf.clone(x));
}

/** The same values as constants: no gradient flows back through them. Takes a tensor or a tree of tensors. */
export function stopGradient<Tree>(x: Tree): Tree {
  return mapTree((leaf) => {
    // A node without outputs leads nowhere, but tells `tf.grad` that the leaf was not overlooked.
    const use: TapeNode = { kernelName: 'stopGradient', inputs: { x: leaf }, outputs: [], saved: [] };
    if (isRecording()) tapeState().activeTape.push(use);
    return detach(leaf);
  }, x);
}

/**
 * What each saved copy stands for. tfjs links a copy with its source by a node that comes before the one that made
 * the source, so a saved output is a constant to the next derivative. This link does not depend on order.
 */
export const sources = new WeakMap<tf.Tensor, tf.Tensor>();

/** A copy of `x` that outlives every scope. It must go into the `saved` list of a node, which frees it. */
export function saveCopy(x: tf.Tensor): tf.Tensor {
  const copy = tf.keep(detach(x));
  sources.set(copy, x);
  return copy;
}

/** The forward pass has ended, so its handles count as disposed, though the tape holds their data. */
export function withHandlesOpen<Result>(tensors: readonly tf.Tensor[], body: () => Result): Result {
  const closed = tensors.filter(({ isDisposed }) => isDisposed);
  for (const tensor of closed) Object.assign(tensor, { isDisposedInternal: false });
  try {
    return body();
  } finally {
    for (const tensor of closed) Object.assign(tensor, { isDisposedInternal: true });
  }
}
