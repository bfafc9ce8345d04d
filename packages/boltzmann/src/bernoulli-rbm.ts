import * as tf from '@tensorflow/tfjs-core';
import { type Owner, owner, ThalwegError, type Tunable } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { foldIn, key, split } from '@thalweg/tensor';
import { ensureInit } from '@thalweg/tensor/internal';
import { sgd } from '@thalweg/train';
import { pseudoLogLikelihood } from './likelihood/pseudo.js';
import { type Rbm, rbm } from './rbm.js';
import { type HostRows, hostRows, type Rows, requireRowsOf, sliceRows } from './rows.js';
import { isTable, tableRows } from './table-rows.js';
import { persistentChains } from './training/chains.js';
import type { FitRbmOptions, RbmTrainerOptions } from './training/options.js';
import { trainerOf } from './training/trainer.js';
import { bernoulliUnits } from './units/bernoulli.js';

/** The options of {@link bernoulliRbm}. */
export interface BernoulliRbmOptions extends Omit<RbmTrainerOptions, 'key'> {
  /** Hidden units: scikit-learn's `n_components`. Default 256. */
  components?: number;
  /** Of plain SGD, if no `optimizer` is given. Default 0.1. */
  learningRate?: Tunable;
  /** Also the number of persistent chains. Default 10. */
  batchSize?: number;
  /** scikit-learn's `n_iter`. Default 10. */
  epochs?: number;
  /** Default false. */
  shuffle?: boolean;
  /** scikit-learn's `random_state`. Default 0. */
  seed?: number;
}

/** Values from 0 to 1. The columns of a table are the features' names, and are later matched by them. */
export type Features = Rows | Table;

/** The options of {@link BernoulliRbm.fit} and {@link BernoulliRbm.fitTransform}. */
export type BernoulliRbmFitOptions = Omit<FitRbmOptions, 'epochs'>;

/** scikit-learn's `BernoulliRBM`: plain arrays in and out. */
export interface BernoulliRbm extends Owner {
  /** Learns from the start. */
  fit(data: Features, options?: BernoulliRbmFitOptions): Promise<BernoulliRbm>;
  /** One more update, from all of these rows. */
  partialFit(data: Features): Promise<BernoulliRbm>;
  /** p(h = 1 | v). */
  transform(data: Features): number[][];
  fitTransform(data: Features, options?: BernoulliRbmFitOptions): Promise<number[][]>;
  /** One round of Gibbs sampling, with new draws at each call. */
  gibbs(data: Features): number[][];
  /** The pseudo-log-likelihood of each row, from one random feature, or with `exact` from all. */
  scoreSamples(data: Features, options?: { exact?: boolean }): number[];
  /** `bernoullirbm0` and so on. `inputFeatures` is only checked against what was fitted. */
  getFeatureNamesOut(inputFeatures?: readonly string[]): string[];
  /** Defined if it was fitted to a table. */
  readonly featureNamesIn: readonly string[] | undefined;
  readonly featureCount: number;
  /** The weights, `[components][features]`. */
  readonly components: number[][];
  readonly interceptVisible: number[];
  readonly interceptHidden: number[];
  /** The hidden states of the persistent chains, if the sampler has any. */
  readonly hiddenSamples: number[][] | undefined;
  /** The machine, for likelihoods, samples and figures. It lasts until the next `fit`. */
  readonly machine: Rbm;
}

interface Fitted {
  readonly machine: Rbm;
  readonly trainer: ReturnType<typeof trainerOf>;
  readonly names: readonly string[] | undefined;
  gibbsCalls: number;
}

const NAME = 'bernoulliRbm';
const PIECE_ROWS = 1024;

/** An RBM with the interface of scikit-learn's `BernoulliRBM`. */
export function bernoulliRbm(options: BernoulliRbmOptions = {}): BernoulliRbm {
  const {
    components = 256,
    learningRate,
    epochs = 10,
    seed = 0,
    batchSize = 10,
    shuffle = false,
    ...others
  } = options;
  requirePositiveCount(NAME, { components, batchSize });
  requireCount(NAME, { epochs });
  const {
    sampler = persistentChains({ chains: batchSize }),
    optimizer = sgd({ learningRate: learningRate ?? 0.1 }),
    centering,
    centeringRate,
    l1,
    l2,
    ...rest
  } = others;
  requireNoOtherOptions(NAME, rest);
  if (learningRate !== undefined && others.optimizer !== undefined)
    throw new ThalwegError(`${NAME}: an optimizer has a learning rate of its own. Leave out learningRate.`);
  const [weightKey, trainKey, gibbsKey, scoreKey] = split(key(seed), 4);
  const training = {
    key: trainKey,
    sampler,
    optimizer,
    batchSize,
    shuffle,
    centering,
    centeringRate,
    l1,
    l2,
  };

  let fitted: Fitted | undefined;
  let isDisposed = false;
  const requireAlive = (caller: string): void => {
    if (isDisposed) throw new ThalwegError(`${caller}: the model has been disposed. Make another.`);
  };
  const current = (caller: string): Fitted => {
    requireAlive(caller);
    if (fitted) return fitted;
    throw new ThalwegError(`${caller}: the model has not been fitted. Await fit or partialFit first.`);
  };
  const release = (model: Fitted | undefined): void => {
    model?.trainer.dispose();
    model?.machine.dispose();
  };
  const read = (caller: string, data: Features, known?: Fitted): HostRows => {
    const rows = isTable(data) ? tableRows(caller, data, known?.names) : hostRows(caller, data);
    return requireRowsOf(caller, rows, known?.machine.visible ?? bernoulliUnits(Math.max(1, rows.width)));
  };
  /** Trains a new model, which replaces the old one only if all goes well. */
  const start = async (
    caller: string,
    data: Features,
    train: (model: Fitted, rows: HostRows) => Promise<unknown>,
  ) => {
    requireAlive(caller);
    await ensureInit();
    const rows = read(caller, data);
    const machine = rbm({ key: weightKey, visible: rows.width, hidden: components });
    let spare: Fitted | undefined;
    try {
      const names = isTable(data) ? Object.freeze(data.columns.map(({ name }) => name)) : undefined;
      spare = { machine, trainer: trainerOf(NAME, machine, training), names, gibbsCalls: 0 };
      await train(spare, rows);
      requireAlive(caller);
      [fitted, spare] = [spare, fitted];
    } finally {
      release(spare);
      if (fitted?.machine !== machine) machine.dispose();
    }
    return model;
  };
  const mapRows = <Row>(
    caller: string,
    data: Features,
    f: (machine: Rbm, v: tf.Tensor, piece: number) => tf.Tensor,
  ): Row[] => {
    const known = current(caller);
    const rows = read(caller, data, known);
    return Array.from({ length: Math.ceil(rows.count / PIECE_ROWS) }, (_, piece) =>
      tf.tidy(
        () =>
          f(known.machine, sliceRows(rows, piece * PIECE_ROWS, PIECE_ROWS), piece).arraySync() as number[],
      ),
    ).flat() as Row[];
  };

  const calls: Omit<BernoulliRbm, keyof Owner> = {
    fit: (data, settings = {}) =>
      start('fit', data, ({ trainer }, rows) => trainer.fit(rows, { epochs, ...settings })),
    async partialFit(data) {
      if (!fitted) return start('partialFit', data, ({ trainer }, rows) => trainer.step(rows));
      await fitted.trainer.step(read('partialFit', data, fitted));
      return model;
    },
    transform: (data) => mapRows('transform', data, (machine, v) => machine.hiddenMean(v)),
    fitTransform: async (data, settings) => (await model.fit(data, settings)).transform(data),
    gibbs(data) {
      const source = foldIn(gibbsKey, current('gibbs').gibbsCalls++);
      return mapRows('gibbs', data, (machine, v, piece) => machine.gibbs(foldIn(source, piece), v));
    },
    scoreSamples(data, { exact = false, ...unknown } = {}) {
      requireNoOtherOptions('scoreSamples', unknown);
      requireBoolean('scoreSamples', { exact });
      return mapRows('scoreSamples', data, (machine, v, piece) =>
        pseudoLogLikelihood(machine, v, exact ? {} : { key: foldIn(scoreKey, piece) }),
      );
    },
    getFeatureNamesOut(given) {
      const { names, machine } = current('getFeatureNamesOut');
      const { size } = machine.visible;
      if (given !== undefined && (given?.length !== size || names?.some((name, j) => name !== given[j]))) {
        throw new ThalwegError(
          `getFeatureNamesOut: inputFeatures must name the ${size} features that were fitted, in order. Leave it out.`,
        );
      }
      return Array.from({ length: components }, (_, j) => `bernoullirbm${j}`);
    },
    get featureNamesIn() {
      return current('featureNamesIn').names;
    },
    get featureCount() {
      return current('featureCount').machine.visible.size;
    },
    get components() {
      return tf.tidy(
        () => tf.transpose(current('components').machine.parameters.weight).arraySync() as number[][],
      );
    },
    get interceptVisible() {
      return current('interceptVisible').machine.parameters.visibleBias.arraySync() as number[];
    },
    get interceptHidden() {
      return current('interceptHidden').machine.parameters.hiddenBias.arraySync() as number[];
    },
    get hiddenSamples() {
      return tf.tidy(() => current('hiddenSamples').trainer.chains('hidden')?.arraySync() as number[][]);
    },
    get machine() {
      return current('machine').machine;
    },
  };
  const model: BernoulliRbm = owner(calls, () => {
    release(fitted);
    [fitted, isDisposed] = [undefined, true];
  });
  return model;
}
