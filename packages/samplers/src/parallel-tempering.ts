import * as tf from '@tensorflow/tfjs-core';
import {
  type ChainState,
  type Energy,
  type Key,
  type NamedTensors,
  type Sampler,
  ThalwegError,
  type Transition,
  type WarmupProgress,
} from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { foldIn, mapTree, scan, split, uniform } from '@thalweg/tensor';
import { checkedEnergy } from '@thalweg/tensor/internal';
import { whereChains } from './chains.js';
import { defineSampler, probeOf } from './define-sampler.js';
import { labelled, unlabelled } from './labels.js';
import { mala } from './mala.js';

/** The options of {@link parallelTempering}. */
export interface ParallelTemperingOptions {
  /** They start at 1 and rise. Default 1, 2, 4 and so on to 128. */
  temperatures?: readonly number[];
  /** Makes the sampler of one level from its energy E/T. Each level tunes its own. Default `mala`. */
  sampler?: (energy: Energy) => Sampler;
}

/** `position` is the replica at temperature 1. `energy` is its energy, or NaN if any replica's is not finite. */
export interface ParallelTemperingState extends ChainState {
  /** `[levels, chains, ...event]`. */
  readonly replicas: tf.Tensor;
  /** The states of the levels' samplers before the last swaps, stacked on a first axis. */
  readonly levels: ChainState;
}

interface Ladder {
  readonly replicas: tf.Tensor;
  /** `[levels, chains]`, not tempered. */
  readonly energies: tf.Tensor;
}

const NAME = 'parallelTempering';

/** tfjs cannot slice what it has stacked from empty tensors. */
const sliceable = (x: tf.Tensor): tf.Tensor => (x.size > 0 ? x : tf.zeros(x.shape, x.dtype));
const unstack = (x: tf.Tensor): tf.Tensor[] => tf.unstack(sliceable(x));

function requireTemperatures(temperatures: readonly number[]): void {
  const isList = Array.isArray(temperatures) && temperatures.length > 1;
  if (!isList || !temperatures.every((t, k) => (k === 0 ? t === 1 : t > temperatures[k - 1]))) {
    throw new ThalwegError(
      `${NAME}: temperatures must be two or more that start at 1 and rise, as in [1, 3, 9], got ${String(temperatures)}.`,
    );
  }
  for (const [k, t] of temperatures.entries()) requirePositive(NAME, { [`temperatures[${k}]`]: t });
}

/** Offers a swap to levels k and k + 1, for each k of one parity. Both rows of `acceptance` hold its probability. */
function swap(key: Key, ladder: Ladder, betas: number[], parity: number): Ladder & { acceptance: tf.Tensor } {
  const partners = betas.map((_, k) =>
    Math.min(Math.max(k % 2 === parity ? k + 1 : k - 1, 0), betas.length - 1),
  );
  const rows = (x: tf.Tensor, levels: number[]): tf.Tensor => tf.gather(x, tf.tensor1d(levels, 'int32'));
  const gaps = tf.tensor2d(betas.map((beta, k) => [beta - betas[partners[k]]]));
  const acceptance = tf.exp(
    tf.minimum(tf.mul(gaps, tf.sub(ladder.energies, rows(ladder.energies, partners))), 0),
  );
  const lower = partners.map((partner, k) => Math.min(partner, k));
  const swaps = tf.reshape(tf.less(rows(uniform(key, acceptance.shape), lower), acceptance), [
    acceptance.size,
  ]);
  const exchange = (x: tf.Tensor): tf.Tensor => {
    const merged = (y: tf.Tensor): tf.Tensor => tf.reshape(y, [swaps.size, ...x.shape.slice(2)]);
    return tf.reshape(whereChains(swaps, merged(rows(x, partners)), merged(x)), x.shape);
  };
  return { ...mapTree(exchange, { replicas: ladder.replicas, energies: ladder.energies }), acceptance };
}

function stateOf({ replicas, energies }: Ladder, levels: ChainState): ParallelTemperingState {
  const energy = tf.add(unstack(energies)[0], tf.sum(tf.mul(0, energies), 0));
  return { position: unstack(replicas)[0], energy, replicas, levels };
}

/**
 * Each chain has a replica for each temperature, which samples exp(−E/T). After every step, neighbours swap with
 * probability min(1, exp((1/T − 1/T′)(E − E′))), the even pairs and then the odd. Hot replicas cross barriers and
 * hand their modes down. It reports the coldest level's diagnostics, each level's as `level.2.acceptance`, and the
 * swaps of levels 2 and 3 as `swap.2.acceptance`.
 */
export function parallelTempering(
  energy: Energy,
  options: ParallelTemperingOptions = {},
): Sampler<ParallelTemperingState> {
  const {
    temperatures = [1, 2, 4, 8, 16, 32, 64, 128],
    sampler = mala as (e: Energy) => Sampler,
    ...rest
  } = options;
  requireNoOtherOptions(NAME, rest);
  requireTemperatures(temperatures);
  requireFunction(NAME, { sampler });
  const evaluate = checkedEnergy(NAME, energy);
  const coldest = sampler(evaluate);
  requireFunction(NAME, { 'sampler(energy).step': coldest?.step });
  const betas = temperatures.map((temperature) => 1 / temperature);

  /** One loop over the levels, so that the plan holds one copy of their sampler. Rows and results are stacked. */
  const eachLevel = <Rows, Result>(
    rows: Rows,
    visit: (level: Sampler, row: Rows, index: tf.Tensor) => Result,
  ): Result => {
    const body = (
      state: null,
      index: tf.Tensor,
      [beta, row]: [tf.Tensor, Rows],
    ): { state: null; output: Result } => {
      const level = sampler((x) => tf.mul(beta, evaluate(x)));
      return { state, output: visit(level, row, index) };
    };
    return scan(body, null, { inputs: [tf.tensor1d(betas), mapTree(sliceable, rows)] as [tf.Tensor, Rows] })
      .outputs;
  };
  const ofLevel = (k: number, stacked: NamedTensors = {}): NamedTensors =>
    mapTree((x) => unstack(x)[k], stacked);
  const byLevel = (stacked?: NamedTensors): NamedTensors =>
    Object.assign({}, ...betas.map((_, k) => labelled(`level.${k}`, ofLevel(k, stacked))));

  const adapt = (
    { state, info }: Transition<ParallelTemperingState>,
    progress?: WarmupProgress,
  ): ParallelTemperingState => {
    const infos = betas.map((_, k) => unlabelled(`level.${k}`, info));
    const stacked = Object.keys(infos[0]).map((name) => [name, tf.stack(infos.map((own) => own[name]))]);
    const transitions: Transition<ChainState> = { state: state.levels, info: Object.fromEntries(stacked) };
    return {
      ...state,
      levels: eachLevel(transitions, (level, own) => level.adapt?.(own, progress) ?? own.state),
    };
  };
  const tuned = ({ levels }: ParallelTemperingState): NamedTensors =>
    byLevel(eachLevel(levels, (level, own) => level.tuned?.(own) ?? {}));

  return defineSampler<ParallelTemperingState>(NAME, {
    probe: probeOf(coldest),
    init(position, earlier) {
      const kept =
        earlier && tf.util.arraysEqual(earlier.position.shape, position.shape) ? earlier : undefined;
      const hotter = kept ? unstack(kept.replicas).slice(1) : betas.slice(1).map(() => position);
      const replicas = tf.stack([position, ...hotter]);
      const { levels, energies } = eachLevel(
        { at: replicas, own: earlier?.levels },
        (level, { at, own }) => ({
          levels: level.init(at, own),
          energies: evaluate(at),
        }),
      );
      return stateOf({ replicas, energies }, levels);
    },
    step(key, { replicas, levels }) {
      const [moveKey, evenKey, oddKey] = split(key, 3);
      const moved = eachLevel({ at: replicas, own: levels }, (level, { at, own }, index) => {
        const transition = level.step(foldIn(moveKey, index), level.init(at, own));
        return { ...transition, energies: evaluate(transition.state.position) };
      });
      const even = swap(evenKey, { replicas: moved.state.position, energies: moved.energies }, betas, 0);
      const odd = swap(oddKey, even, betas, 1);
      const offers = [even, odd].map(({ acceptance }) => unstack(acceptance));
      const swaps = betas.slice(1).map((_, k) => [`swap.${k}.acceptance`, offers[k % 2][k]]);
      return {
        state: stateOf(odd, moved.state),
        info: { ...ofLevel(0, moved.info), ...byLevel(moved.info), ...Object.fromEntries(swaps) },
        events: ofLevel(0, moved.events),
      };
    },
    ...(coldest.adapt && { adapt, tuned }),
    defaultWarmup: coldest.defaultWarmup,
  });
}
