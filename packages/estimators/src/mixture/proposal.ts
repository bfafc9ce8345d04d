import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Owner, owner } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import type { Proposal } from '@thalweg/samplers';
import { categorical, normal, split, stopGradient, uniform } from '@thalweg/tensor';
import { range } from '../numeric/rows.js';
import { applyFactor } from '../numeric/triangular.js';
import type { Component } from './component.js';
import type { Mixture } from './mixture.js';

/** The components' factors over some of the columns. One matrix product serves all components. */
interface Block {
  readonly width: number;
  readonly held: Record<string, tf.Tensor>;
  /** `[rows, width]` to `[rows, size]`. */
  logs(x: tf.Tensor): tf.Tensor;
  /** A draw for each one-hot row of `chosen`, `[rows, size]`. */
  draw(key: Key, chosen: tf.Tensor): tf.Tensor;
}

function numberBlock(mixture: Mixture): Block {
  const [size, width] = [mixture.length, mixture[0].mean.length];
  // The component is the last axis, `[rows, width, size]`, since it is usually the longer one.
  const vectors = (of: (part: Component) => Float64Array): tf.Tensor => {
    const entries = mixture.map(of);
    return tf.tensor1d(range(width).flatMap((i) => entries.map((vector) => vector[i])));
  };
  const matrices = (of: (part: Component) => Float64Array): tf.Tensor =>
    tf.tensor2d(
      range(width).map((j) => range(width).flatMap((i) => mixture.map((part) => of(part)[i * width + j]))),
    );
  const held = {
    factors: matrices(({ factor }) => factor),
    inverses: matrices(({ inverse }) => inverse),
    means: vectors(({ mean }) => mean),
    shifts: vectors(({ inverse, mean }) => applyFactor(inverse, { count: 1, width, values: mean }).values),
    logPeaks: tf.tensor1d(mixture.map(({ logPeak }) => logPeak)),
  };
  return {
    width,
    held,
    logs(x) {
      const z = tf.reshape(tf.sub(tf.matMul(x, held.inverses), held.shifts), [-1, width, size]);
      return tf.sub(held.logPeaks, tf.mul(0.5, tf.sum(tf.square(z), 1)));
    },
    draw(key, chosen) {
      const [count] = chosen.shape;
      const all = tf.add(tf.matMul(normal(key, [count, width]), held.factors), held.means);
      return tf.sum(tf.mul(tf.reshape(all, [count, width, size]), tf.reshape(chosen, [count, 1, size])), 2);
    },
  };
}

function categoryBlock(mixture: Mixture): Block {
  const columns = mixture[0].chances;
  const slots = columns.flatMap(({ length }, j) => range(length).map((level) => ({ j, level })));
  // The categories of a column divide [0, 1) between them. The last has no end, so rounding leaves no hole.
  const edges = (offset: number): tf.Tensor =>
    tf.tensor2d(
      mixture.map(({ chances }) =>
        slots.map(({ j, level }) =>
          level + offset === chances[j].length ? 2 : sum(chances[j].subarray(0, level + offset)),
        ),
      ),
    );
  const held = {
    logChances: tf.tensor2d(
      slots.map(({ j, level }) => mixture.map((part) => Math.log(part.chances[j][level]))),
    ),
    slotsOfColumns: tf.tensor2d(columns.map((_, column) => slots.map(({ j }) => Number(j === column)))),
    starts: edges(0),
    ends: edges(1),
  };
  return {
    width: slots.length,
    held,
    logs: (x) => tf.matMul(x, held.logChances),
    draw(key, chosen) {
      const u = tf.matMul(uniform(key, [chosen.shape[0], columns.length]), held.slotsOfColumns);
      const [starts, ends] = [tf.matMul(chosen, held.starts), tf.matMul(chosen, held.ends)];
      return tf.cast(tf.logicalAnd(tf.greaterEqual(u, starts), tf.less(u, ends)), 'float32');
    },
  };
}

/** A mixture in tensor operations, for samplers. A row holds its numbers, and then its categories one-hot. */
export function mixtureProposal(mixture: Mixture): Proposal & Owner {
  const [{ mean, chances }] = mixture;
  const blocks = [
    ...(mean.length > 0 ? [numberBlock(mixture)] : []),
    ...(chances.length > 0 ? [categoryBlock(mixture)] : []),
  ];
  const logWeights = tf.tensor1d(mixture.map(({ weight }) => Math.log(weight)));
  const labels = tf.tensor1d(range(mixture.length), 'int32');

  const logProb = (x: tf.Tensor): tf.Tensor =>
    tf.tidy(() => {
      const parts =
        blocks.length > 1
          ? tf.split(
              x,
              blocks.map(({ width }) => width),
              1,
            )
          : [x];
      const logs = blocks.reduce<tf.Tensor>(
        (total, block, i) => tf.add(total, block.logs(parts[i])),
        logWeights,
      );
      const most = stopGradient(tf.max(logs, 1, true));
      return tf.add(tf.reshape(most, [-1]), tf.log(tf.sum(tf.exp(tf.sub(logs, most)), 1)));
    });
  const generate = (key: Key, count: number): tf.Tensor =>
    tf.tidy(() => {
      const [choiceKey, ...keys] = split(key, 1 + blocks.length);
      const choices = tf.reshape(categorical(choiceKey, logWeights, count), [count, 1]);
      const chosen = tf.cast(tf.equal(choices, labels), 'float32');
      return tf.concat(
        blocks.map((block, i) => block.draw(keys[i], chosen)),
        1,
      );
    });
  return owner({ logProb, generate }, () =>
    tf.dispose([logWeights, labels, ...blocks.map(({ held }) => held)]),
  );
}
