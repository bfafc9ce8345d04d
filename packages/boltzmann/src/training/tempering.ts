import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requirePositive } from '@thalweg/core/internal';
import { scoped, split, uniform } from '@thalweg/tensor';
import { repeat } from '../gibbs.js';
import { requireEnergy } from '../machine.js';
import { type ChainOptions, type PersistentChainState, readChainOptions, startFromRows } from './chains.js';
import type { NegativeSampler } from './negative-sampler.js';

/** The options of {@link temperedChains}. */
export interface TemperedChainOptions extends ChainOptions {
  /** A rising list that starts at 1, or how many there are to be, with 1/T evenly spaced. Default 10. */
  temperatures?: number | readonly number[];
}

const NAME = 'temperedChains';
const MOST_TEMPERATURES = 1000;

function ladderOf(temperatures: number | readonly number[]): readonly number[] {
  const count = Array.isArray(temperatures) ? temperatures.length : (temperatures as number);
  if (!Number.isInteger(count) || count < 2 || count > MOST_TEMPERATURES)
    throw new ThalwegError(`${NAME}: expected 2 to ${MOST_TEMPERATURES} temperatures, got ${count}.`);
  if (typeof temperatures === 'number') return Array.from({ length: count }, (_, i) => count / (count - i));
  for (const temperature of temperatures) requirePositive(NAME, { temperature });
  if (temperatures.every((value, i) => (i === 0 ? value === 1 : value > temperatures[i - 1])))
    return [...temperatures];
  throw new ThalwegError(`${NAME}: temperatures must rise from 1, got [${temperatures.join(', ')}].`);
}

/**
 * Offers each pair of neighbours, from level `first`, to trade states: with probability exp((β − β′)(E − E′)).
 * `energies` and `sources`, the row that each state came from, are `[levels, chains]`.
 */
function exchange(
  key: Key,
  ladder: readonly number[],
  first: number,
  energies: tf.Tensor,
  sources: tf.Tensor,
) {
  const partners = ladder.map((_, level) => {
    const partner = level + ((level - first) % 2 === 0 ? 1 : -1);
    return partner >= 0 && partner < ladder.length ? partner : level;
  });
  const levels = (x: tf.Tensor, indices: number[]): tf.Tensor => tf.gather(x, tf.tensor1d(indices, 'int32'));
  const gaps = tf.tensor2d(partners.map((partner, level) => [1 / ladder[level] - 1 / ladder[partner]]));
  const shared = levels(
    uniform(key, energies.shape),
    partners.map((partner, level) => Math.min(partner, level)),
  );
  const trades = tf.less(shared, tf.exp(tf.mul(gaps, tf.sub(energies, levels(energies, partners)))));
  const traded = (x: tf.Tensor): tf.Tensor => tf.where(trades, levels(x, partners), x);
  const isLower = tf.tensor2d(partners.map((partner, level) => [Number(partner > level)]));
  const accepted = tf.sum(tf.mul(tf.cast(trades, 'float32'), isLower));
  return { energies: traded(energies), sources: traded(sources), accepted };
}

/**
 * Parallel tempering: `chains` persistent chains at each temperature, which trade states with their neighbours after
 * each update's steps. The coldest are the negative phase. Its metric `swapRate` is the share of trades accepted.
 * In its state, `visible` holds the chains at temperature 1, and `hidden` those of every temperature, coldest first.
 */
export function temperedChains(options: TemperedChainOptions = {}): NegativeSampler<PersistentChainState> {
  const { temperatures = 10, ...rest } = options;
  const { steps, countFor } = readChainOptions(NAME, rest);
  const ladder = ladderOf(temperatures);
  return {
    init: (key, machine, batch) =>
      scoped(() => {
        requireEnergy(NAME, machine);
        const count = countFor(batch);
        const { visible, hidden } = startFromRows(key, machine, batch, ladder.length * count);
        return { visible: tf.slice(visible, 0, count), hidden };
      }),
    draw: (key, machine, _, earlier) =>
      scoped(() => {
        const [count, rows] = [earlier.visible.shape[0], earlier.hidden.shape[0]];
        const heat = tf.tensor2d(
          ladder.flatMap((temperature) => new Array(count).fill(temperature)),
          [rows, 1],
        );
        const round = (own: Key, from: tf.Tensor): PersistentChainState => {
          const [down, up] = split(own);
          const visible = machine.sampleVisible(down, from, heat);
          return { visible, hidden: machine.sampleHidden(up, visible, heat) };
        };
        const [loopKey, lastKey, evenKey, oddKey] = split(key, 4);
        const { visible, hidden } = round(
          lastKey,
          repeat(loopKey, steps - 1, earlier.hidden, (own, h) => round(own, h).hidden),
        );

        const byLevel = (x: tf.Tensor): tf.Tensor => tf.reshape(x, [ladder.length, count]);
        const even = exchange(
          evenKey,
          ladder,
          0,
          byLevel(machine.energy(visible, hidden)),
          byLevel(tf.range(0, rows, 1, 'int32')),
        );
        const odd = exchange(oddKey, ladder, 1, even.energies, even.sources);
        const sources = tf.reshape(odd.sources, [rows]);
        const cold = tf.gather(visible, tf.slice(sources, 0, count));
        return {
          visible: tf.clone(cold),
          state: { visible: cold, hidden: tf.gather(hidden, sources) },
          metrics: { swapRate: tf.div(tf.add(even.accepted, odd.accepted), rows - count) },
        };
      }),
  };
}
