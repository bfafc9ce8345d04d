import type { Scalar, Tensor, Variable } from '@tensorflow/tfjs-core';
import type { Owner } from './owner.js';

/** Tensors by name. */
export type NamedTensors = Readonly<Record<string, Tensor>>;

/** A source of random draws: the same key gives the same draws. It is plain data, and never needs disposing. */
export interface Key {
  readonly kind: 'key';
  /** Two 32-bit words. While `compile` traces a function, a tensor stands in for them. */
  readonly words: readonly [number, number] | Tensor;
}

/** Maps `[n, ...event]` to `[n]`, row by row. The density is ∝ exp(−E), and the score is −∇E. */
export type Energy = (x: Tensor) => Tensor;

/** Where a batch of chains is. A sampler adds what else it carries between steps. */
export interface ChainState {
  /** One row per chain: `[chains, ...event]`. */
  readonly position: Tensor;
  /** The energy of each chain's position, if the sampler keeps it. */
  readonly energy?: Tensor;
}

/** What one step of a sampler gives. */
export interface Transition<State> {
  readonly state: State;
  /** Diagnostics of the step, each of shape `[chains]`. */
  readonly info: NamedTensors;
  /** What happened to each chain, as bool `[chains]`, such as `accepted`. A run counts them. */
  readonly events?: NamedTensors;
}

/** Where a step falls in a warm-up of known length. */
export interface WarmupProgress {
  /** An int32 scalar, from 0 to `length` − 1. */
  readonly index: Tensor;
  readonly length: number;
}

/** A Markov transition on a batch of chains. Its methods leave their arguments alive and return new tensors. */
export interface Sampler<State extends ChainState = ChainState> {
  /** The state at `position`. Given an `earlier` state, it keeps that one's step count and tuning. */
  init(position: Tensor, earlier?: State): State;
  step(key: Key, state: State): Transition<State>;
  /** Tunes the sampler after a step. Without `progress` the tuning has no end, as in training. */
  adapt?(transition: Transition<State>, progress?: WarmupProgress): State;
  /** The settings that `adapt` has reached, under the names of the sampler's options. */
  tuned?(state: State): NamedTensors;
  /** The steps of warm-up for a run that names none. Default 0. */
  readonly defaultWarmup?: number;
}

/** How a forward pass is to run. A module with further inputs, such as a time or a mask, extends it. */
export interface ForwardContext {
  /** Whether dropout draws, and batch norm uses and records the batch's statistics. Default false. */
  readonly training?: boolean;
  /** The source of every draw in the pass. */
  readonly key?: Key;
}

/** A function with trainable parameters. */
export interface Module<Context = ForwardContext> extends Owner {
  forward(x: Tensor, context?: Context): Tensor;
  /** By dotted path, such as `layers.0.weight`. Running statistics are among them, and are not `trainable`. */
  readonly parameters: Readonly<Record<string, Variable>>;
}

/** What an objective gives for one batch. */
export interface Evaluation<State> {
  readonly loss: Scalar;
  /** Scalars to log. */
  readonly metrics: NamedTensors;
  readonly state: State;
}

/** What training minimises. Whatever lasts from one step to the next, such as persistent chains, is `State`. */
export interface Objective<State = unknown, Batch = Tensor> {
  init(key: Key, batch: Batch): State;
  evaluate(key: Key, batch: Batch, state: State): Evaluation<State>;
}

/** Turns gradients into updates, which are added to the parameters. Optimisers chain, so each can be small. */
export interface Optimizer<State = unknown> {
  init(parameters: NamedTensors): State;
  update(
    gradients: NamedTensors,
    state: State,
    parameters: NamedTensors,
  ): { readonly updates: NamedTensors; readonly state: State };
}

/** What is known about each example. Every tensor has a row for each. A model refuses what it was not built for. */
export interface Conditioning {
  /** Classes, as int32 `[n]`, or numbers, as float32 `[n, features]`. */
  readonly condition?: Tensor;
  /** Values on the example's own grid, such as a coarse or an earlier image: `[n, ...grid, channels]`. */
  readonly field?: Tensor;
  /** A sequence to attend to, such as an encoded caption: `[n, tokens, features]`. */
  readonly memory?: Tensor;
  /** Which tokens of `memory` count: `[n, tokens]`. */
  readonly mask?: Tensor;
}

/** A model of a distribution over rows. It has each optional method where the mathematics has one. */
export interface GenerativeModel extends Owner {
  /** By dotted path, as a module's are. */
  readonly parameters: Readonly<Record<string, Variable>>;
  /** A scalar that is lower when the model fits `batch` better. */
  loss(key: Key, batch: Tensor, conditioning?: Conditioning): Scalar;
  /** Draws `[count, ...event]`. */
  generate(key: Key, count: number, conditioning?: Conditioning): Tensor;
  /** The normalised log density of each row, in nats. */
  logProb?(x: Tensor, conditioning?: Conditioning): Tensor;
  encode?(x: Tensor): Tensor;
  decode?(latent: Tensor): Tensor;
  reconstruct?(x: Tensor): Tensor;
  /** `steps` points on a path from one row to another. */
  interpolate?(from: Tensor, to: Tensor, steps: number): Tensor;
}
