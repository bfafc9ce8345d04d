import * as tf from '@tensorflow/tfjs-core';
import { categorical, split, stopGradient } from '@thalweg/tensor';
import { cooled, defineUnits, type Units } from '../units/units.js';
import type { TextCodec } from './codec.js';

/** Below this, a length or a character is taken to be this rare, so that its activation is finite. */
const LEAST_CHANCE = 1e-12;

/** log Σ exp over the last axis. */
export function logSumExp(x: tf.Tensor): tf.Tensor {
  const most = stopGradient(tf.max(x, -1, true));
  return tf.add(tf.squeeze(most, [most.rank - 1]), tf.log(tf.sum(tf.exp(tf.sub(x, most)), -1)));
}

/**
 * A softmax for each position, given that together they spell a line: 1 or more characters, and then only filler.
 * Free softmaxes would also give chances to filler in the middle, which no line has, and a score would not add up to 1
 * over lines. A length L has the weight Π_{p<L} Σ_c exp s_{p,c} · Π_{p≥L} exp s_{p,filler}, and given it the
 * characters are independent, so means, draws and the normaliser all stay exact.
 */
export function lineUnits({
  maxLength: positions,
  symbols,
}: Pick<TextCodec, 'maxLength' | 'symbols'>): Units {
  const range = (length: number): tf.Tensor => tf.range(0, length, 1, 'int32');
  const asFloat = (x: tf.Tensor): tf.Tensor => tf.cast(x, 'float32');
  /** `[position, length − 1]`: 1 if a line of that length has a character there. */
  const reaches = (): tf.Tensor =>
    asFloat(tf.lessEqual(tf.expandDims(range(positions), 1), range(positions)));
  const partsOf = (s: tf.Tensor): { filler: tf.Tensor; letters: tf.Tensor } => {
    const [filler, letters] = tf.split(tf.reshape(s, [-1, positions, symbols]), [1, symbols - 1], 2);
    return { filler: tf.squeeze(filler, [2]), letters };
  };
  const joined = (filler: tf.Tensor, letters: tf.Tensor, shape: number[]): tf.Tensor =>
    tf.reshape(tf.concat([tf.expandDims(filler, 2), letters], 2), shape);
  const lengthLogits = (letter: tf.Tensor, filler: tf.Tensor): tf.Tensor =>
    tf.add(tf.matMul(letter, reaches()), tf.matMul(filler, tf.sub(1, reaches())));
  const spell = (last: tf.Tensor, chosen: tf.Tensor, shape: number[]): tf.Tensor => {
    const isInside = tf.lessEqual(range(positions), tf.expandDims(last, 1));
    const symbol = tf.where(isInside, tf.add(chosen, tf.scalar(1, 'int32')), tf.zerosLike(chosen));
    return tf.reshape(asFloat(tf.equal(tf.expandDims(symbol, 2), range(symbols))), shape);
  };

  return defineUnits({
    kind: 'line',
    size: positions * symbols,
    classes: symbols,
    mean(s, temperature) {
      const { filler, letters } = partsOf(cooled(s, temperature));
      const lengths = tf.softmax(lengthLogits(logSumExp(letters), filler));
      const [inside, outside] = [reaches(), tf.sub(1, reaches())].map((m) =>
        tf.matMul(lengths, m, false, true),
      );
      return joined(outside, tf.mul(tf.softmax(letters), tf.expandDims(inside, 2)), s.shape);
    },
    sample(key, s, temperature) {
      const { filler, letters } = partsOf(cooled(s, temperature));
      const [lengthKey, letterKey] = split(key);
      const last = categorical(lengthKey, lengthLogits(logSumExp(letters), filler));
      return spell(last, categorical(letterKey, letters), s.shape);
    },
    mode(s) {
      const { filler, letters } = partsOf(s);
      return spell(tf.argMax(lengthLogits(tf.max(letters, -1), filler), -1), tf.argMax(letters, -1), s.shape);
    },
    freeEnergy(s) {
      const { filler, letters } = partsOf(s);
      return tf.reshape(tf.neg(logSumExp(lengthLogits(logSumExp(letters), filler))), s.shape.slice(0, -1));
    },
    // With the characters of each position normalised, filler at p carries the odds of length p against p + 1.
    activationFor(mean) {
      const letters = tf.maximum(partsOf(mean).letters, LEAST_CHANCE);
      const inside = tf.sum(letters, -1);
      const next = tf.pad(tf.slice(inside, [0, 1]), [
        [0, 0],
        [0, 1],
      ]);
      const lengths = tf.log(tf.maximum(tf.sub(inside, next), LEAST_CHANCE));
      const shorter = tf.concat(
        [tf.slice(lengths, [0, 0], [-1, 1]), tf.slice(lengths, [0, 0], [-1, positions - 1])],
        1,
      );
      return joined(tf.sub(shorter, lengths), tf.log(tf.div(letters, tf.expandDims(inside, 2))), mean.shape);
    },
  });
}
