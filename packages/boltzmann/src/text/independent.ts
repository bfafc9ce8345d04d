import * as tf from '@tensorflow/tfjs-core';
import type { TextCodec } from './codec.js';
import { lineUnits } from './line-units.js';

const PIECE_LINES = 4096;

/**
 * The visible biases of a machine with no weights: a length by its frequency, and then each position's character by
 * its frequency there. Every length gets half a line more, and every position as many lines as there are characters,
 * shared out by the characters' frequencies anywhere, so that no line is impossible.
 */
export function independentBias(codec: TextCodec, lines: readonly string[]): tf.Tensor {
  const { maxLength, symbols } = codec;
  const counts = new Float64Array(maxLength * symbols);
  const anywhere = new Float64Array(symbols).fill(1, 1);
  for (let first = 0; first < lines.length; first += PIECE_LINES) {
    const indices = tf.tidy(() => codec.indices(lines.slice(first, first + PIECE_LINES)).dataSync());
    for (let at = 0; at < indices.length; at++) {
      counts[(at % maxLength) * symbols + indices[at]]++;
      if (indices[at] > 0) anywhere[indices[at]]++;
    }
  }
  const characters = anywhere.reduce((sum, count) => sum + count);
  const means = Float32Array.from(counts, (count, at) => {
    const [position, symbol] = [Math.floor(at / symbols), at % symbols];
    const reaching = lines.length - counts[position * symbols];
    const inside = (reaching + (maxLength - position) / 2) / (lines.length + maxLength / 2);
    if (symbol === 0) return 1 - inside;
    return (inside * (count + ((symbols - 1) * anywhere[symbol]) / characters)) / (reaching + symbols - 1);
  });
  return tf.tidy(() => lineUnits(codec).activationFor(tf.tensor1d(means)));
}
