import type * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors } from '@thalweg/core';

/** One number for all reaches, or one for each in the network's order. */
export type ReachValues = number | ArrayLike<number> | tf.Tensor;

/** How a reach passes water on. */
export type RoutingMethod = 'muskingum' | 'muskingum-cunge';

/** A method with its parameters. It owns no tensors. */
export interface Scheme {
  readonly method: RoutingMethod;
  readonly parameters: Readonly<Record<string, ReachValues>>;
}

/** A value for each reach, at one moment. */
export interface RiverState {
  /** What leaves the reach, in m³/s. */
  readonly discharge: tf.Tensor;
  /** The water in it, in m³. */
  readonly storage: tf.Tensor;
}

/** The discharge of each reach over time, and the state to go on from. */
export interface RouteResult {
  /** In m³/s, shaped like the inflow. */
  readonly discharge: tf.Tensor;
  /** After the last step. */
  readonly state: RiverState;
}

export interface Clock {
  readonly dt: number;
  /** How many steps a column lasts, if its result is the mean at their starts. */
  readonly steps: number | undefined;
}

/** What a method is given, with every reach before the one that it flows into. */
export interface Problem {
  readonly parents: tf.Tensor;
  readonly parameters: NamedTensors;
  readonly inflow: tf.Tensor;
  /** Without a storage, it is the one that goes with the discharge. */
  readonly start: Pick<RiverState, 'discharge'> & Partial<RiverState>;
}

export interface Limit {
  /** As in "a positive number of seconds". */
  readonly needed: string;
  holds(value: number): boolean;
}

export interface Method {
  readonly limits: Readonly<Record<string, Limit>>;
  /** For each parameter that can be learned: its value after a shift of any size. A shift of 0 keeps it. */
  readonly shifts: Readonly<Record<string, (value: tf.Tensor, shift: tf.Tensor) => tf.Tensor>>;
  run(problem: Problem, clock: Clock): RouteResult;
}

export function positive(unit: string): Limit {
  return { needed: `a positive number${unit && ` of ${unit}`}`, holds: (value) => value > 0 };
}

export function between(low: number, high: number): Limit {
  return { needed: `a number from ${low} to ${high}`, holds: (value) => value >= low && value <= high };
}
