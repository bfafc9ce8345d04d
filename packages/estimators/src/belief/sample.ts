import * as tf from '@tensorflow/tfjs-core';
import { type BeliefNetwork, mixedUnits, softmaxUnits } from '@thalweg/boltzmann';
import { type Key, ThalwegError } from '@thalweg/core';
import type { Pace } from '@thalweg/core/internal';
import { sum } from '@thalweg/core/internal';
import { foldIn, split } from '@thalweg/tensor';
import { pickByWeight, uniforms } from '../numeric/random.js';
import { range } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import type { Coding } from '../rbm/coding.js';
import { type Chains, type Clamp, type DrawUnits, gibbsDraws } from '../rbm/sample.js';
import { type Choice, layoutOf } from '../table/fields.js';
import type { TableNetwork } from './model.js';

/** Given values are met by choosing among this many chains, each of which descends several times. */
const POOL = { chunks: 8, chains: 128, descents: 8 };
const LEAST_EFFECTIVE_DRAWS = 20;

/** The coding of whole rows: the label's units come last, and its column where it stood. */
export function rowCoding({ coding, label }: TableNetwork): Coding {
  if (!label) return coding;
  const { name, type, classes, position } = label;
  const field: Choice = { name, type, levels: type === 'number' ? classes.map(Number) : classes };
  const slot = {
    field,
    code: { unit: 'choice' },
    classes: classes.length,
    start: coding.units.size,
    size: classes.length,
  } as const;
  return {
    ...coding,
    layout: layoutOf(coding.layout.fields.toSpliced(position, 0, field)),
    slots: [...coding.slots, slot],
    units: mixedUnits([coding.units, softmaxUnits(classes.length)]),
  };
}

/** A given label, as a clamp on the top machine. */
function labelClamp({ top, visible }: BeliefNetwork, given: Clamp | undefined): Clamp | undefined {
  if (!given?.mask.includes(1, visible.size)) return undefined;
  const label = given.values.subarray(visible.size);
  const first = top.visible.size - label.length;
  const values = new Float32Array(top.visible.size);
  values.set(label, first);
  return { mask: new Uint8Array(values.length).fill(1, first), values };
}

/** The label's units, of rows that end in them. */
function labelsIn({ classes = 0 }: BeliefNetwork, rows: tf.Tensor): tf.Tensor[] {
  return classes > 0 ? [tf.slice(rows, [0, (rows.shape[1] as number) - classes])] : [];
}

/** Draws of the first hidden layer, each followed by its label. */
function lowestStates(network: BeliefNetwork, key: Key, top: tf.Tensor): tf.Tensor {
  const upper = network.layers.slice(1);
  const features = tf.slice(top, [0, 0], [-1, network.top.visible.size - (network.classes ?? 0)]);
  const states = upper.reduceRight(
    (above, { down }, i) => down.sampleVisible(foldIn(key, i), above),
    features,
  );
  return tf.concat([states, ...labelsIn(network, top)], 1);
}

function lowestActivation({ layers: [{ down }] }: BeliefNetwork, states: tf.Tensor): tf.Tensor {
  return down.visibleActivation(tf.slice(states, [0, 0], [-1, down.hidden.size]));
}

interface Pool {
  readonly states: readonly number[][];
  /** Each state's share, in proportion to p(the given values | it). */
  readonly weights: Float64Array;
}

/** Directed layers cannot be clamped, so given values weigh draws from the model instead. */
async function weighPool(
  network: BeliefNetwork,
  key: Key,
  given: Clamp,
  drawTop: (key: Key, count: number) => Promise<number[][]>,
): Promise<Pool> {
  const { visible } = network.layers[0].down;
  const [states, logs]: [number[][], number[]] = [[], []];
  for (const chunk of range(POOL.chunks)) {
    const [topKey, downKey] = split(foldIn(key, chunk));
    const tops = await drawTop(topKey, POOL.chains);
    tf.tidy(() => {
      const repeats = network.layers.length > 1 ? POOL.descents : 1;
      const drawn = lowestStates(network, downKey, tf.tile(tf.tensor2d(tops), [repeats, 1]));
      const [mask, values] = [given.mask, given.values].map((x) =>
        tf.tensor1d(Float32Array.from(x.subarray(0, visible.size))),
      );
      // A free unit, with no activation, costs every state the same.
      const activation = tf.mul(lowestActivation(network, drawn), mask);
      const costs = visible.negativeLogLikelihood(tf.broadcastTo(values, activation.shape), activation);
      states.push(...(drawn.arraySync() as number[][]));
      logs.push(...tf.neg(costs).dataSync());
    });
  }
  const weights = Float64Array.from(logs);
  softmaxInPlace(weights);
  const effective = 1 / sum(weights.map((weight) => weight ** 2));
  if (effective >= LEAST_EFFECTIVE_DRAWS) return { states, weights };
  throw new ThalwegError(
    `sample: the given values are too rare for a belief network: they suit about ${Math.round(effective) || 0} of its ${states.length} draws, ` +
      `and it takes ${LEAST_EFFECTIVE_DRAWS}. Give fewer, or fit the kind rbm, which holds them fixed.`,
  );
}

/** Draws for {@link rowCoding}, for one call of `sample`. */
export function beliefDraws(network: BeliefNetwork, chains: Chains): DrawUnits {
  const gibbs = gibbsDraws(network.top, chains);
  const drawTop = async (
    key: Key,
    count: number,
    given: Clamp | undefined,
    pace: Pace,
  ): Promise<number[][]> => {
    const values = await gibbs(key, count, labelClamp(network, given), pace, key);
    return tf.util.toNestedArray([count, network.top.visible.size], values as Float32Array) as number[][];
  };
  let pool: Pool | undefined;

  return async (key, count, given, pace, firstKey) => {
    const [topKey, pickKey, downKey] = split(key, 3);
    if (!given?.mask.subarray(0, network.visible.size).includes(1)) {
      const tops = await drawTop(topKey, count, given, pace);
      return tf.tidy(() => {
        const top = tf.tensor2d(tops);
        return tf.concat([network.descend(downKey, top), ...labelsIn(network, top)], 1).dataSync();
      });
    }
    if (network.layers.length === 0) return gibbs(topKey, count, given, pace, firstKey);
    pool ??= await weighPool(network, split(firstKey)[0], given, (own, size) =>
      drawTop(own, size, given, pace),
    );
    const { states, weights } = pool;
    return tf.tidy(() => {
      const picked = tf.tensor2d(
        Array.from(uniforms(pickKey, count), (u) => states[pickByWeight(weights, 1, u)]),
      );
      const rows = network.layers[0].down.visible.sample(downKey, lowestActivation(network, picked));
      return tf.concat([rows, ...labelsIn(network, picked)], 1).dataSync();
    });
  };
}
