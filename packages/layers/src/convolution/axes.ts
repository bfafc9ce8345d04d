// Moves along one axis, in ops that the engine runs as views and copies.
import * as tf from '@tensorflow/tfjs-core';

/** For each mode but zeros, the position that stands for `i`, which may lie any distance beyond the ends. */
export const SOURCES = {
  periodic: (i, length) => ((i % length) + length) % length,
  reflect(i, length) {
    const folded = Math.abs(i) % Math.max(1, 2 * length - 2);
    return Math.min(folded, 2 * length - 2 - folded);
  },
  replicate: (i, length) => Math.min(Math.max(i, 0), length - 1),
} satisfies Record<string, (i: number, length: number) => number>;

/** What lies beyond the edge: zeros, the opposite edge, the mirror image about the edge, or the edge again. */
export type PaddingMode = 'zeros' | 'periodic' | 'reflect' | 'replicate';

export const PADDING_MODES = ['zeros', ...Object.keys(SOURCES)] as readonly PaddingMode[];

export function sliceAxis(x: tf.Tensor, axis: number, start: number, length: number): tf.Tensor {
  if (length === x.shape[axis]) return x;
  return tf.slice(x, Array<number>(x.rank).fill(0).with(axis, start), x.shape.with(axis, length));
}

/** The entries at these positions. */
export function take(x: tf.Tensor, axis: number, positions: readonly number[]): tf.Tensor {
  // What tfjs gathers from an empty batch cannot be sliced again.
  if (x.size === 0) return tf.reshape(x, x.shape.with(axis, positions.length));
  return positions.every((position, i) => position === positions[0] + i)
    ? sliceAxis(x, axis, positions[0], positions.length)
    : tf.gather(x, tf.tensor1d([...positions], 'int32'), axis);
}

export function padAxis(
  x: tf.Tensor,
  axis: number,
  [before, after]: readonly [number, number],
  mode: PaddingMode = 'zeros',
): tf.Tensor {
  if (before === 0 && after === 0) return x;
  if (mode === 'zeros') {
    return tf.pad(
      x,
      x.shape.map((_, other) => (other === axis ? [before, after] : [0, 0])),
    );
  }
  const length = x.shape[axis];
  function margin(start: number, count: number): tf.Tensor[] {
    const positions = Array.from({ length: count }, (_, i) => SOURCES[mode as 'periodic'](start + i, length));
    return count > 0 ? [take(x, axis, positions)] : [];
  }
  return tf.concat([...margin(-before, before), x, ...margin(length, after)], axis);
}

/** Puts `step` − 1 zeros between neighbours. */
export function spreadAxis(x: tf.Tensor, axis: number, step: number): tf.Tensor {
  const length = x.shape[axis];
  if (step === 1 || length === 1) return x;
  const inner = tf.util.sizeFromShape(x.shape.slice(axis + 1));
  const spaced = padAxis(tf.reshape(x, [x.size / inner, inner]), 1, [0, (step - 1) * inner]);
  return sliceAxis(tf.reshape(spaced, x.shape.with(axis, length * step)), axis, 0, (length - 1) * step + 1);
}

/** Applies a function of `[n, height, width, channels]` to each plane of a volume. */
export function byPlane(volume: tf.Tensor, f: (planes: tf.Tensor) => tf.Tensor): tf.Tensor {
  const [batch, depth, ...plane] = volume.shape;
  const result = f(tf.reshape(volume, [batch * depth, ...plane]));
  return tf.reshape(result, [batch, depth, ...result.shape.slice(1)]);
}

/** Applies such a function to sequences, as planes of height 1. */
export function asPlane(sequences: tf.Tensor, f: (planes: tf.Tensor) => tf.Tensor): tf.Tensor {
  const result = f(tf.reshape(sequences, sequences.shape.toSpliced(1, 0, 1)));
  return tf.reshape(result, result.shape.toSpliced(1, 1));
}
