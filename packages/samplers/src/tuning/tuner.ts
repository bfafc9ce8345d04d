import * as tf from '@tensorflow/tfjs-core';
import {
  type ChainState,
  type NamedTensors,
  ThalwegError,
  type Transition,
  type Tunable,
  type WarmupProgress,
} from '@thalweg/core';
import { requireFinite, requireNoOtherOptions, requireOneOf, requirePositive } from '@thalweg/core/internal';
import { tunable } from '@thalweg/tensor/internal';
import { counter, dimensionOf } from '../chains.js';
import { givenMass, type InverseMass } from './mass.js';
import { adaptInWindows, openWindow, SHORTEST_WINDOWED, type Windowed } from './windows.js';

const MASS_FORMS = ['none', 'diagonal', 'dense'] as const;

/** A sampler's step size and mass, and how warm-up tunes them. */
export interface TuningOptions {
  /** h, or with warm-up where its tuning starts. */
  stepSize?: Tunable;
  /** The rate of acceptance that warm-up aims at. */
  targetAcceptance?: number;
  /** Over the coordinates of the flattened event. Default the identity. */
  inverseMass?: InverseMass;
  /** The mass that warm-up estimates. Default `diagonal` for `hmc` and `nuts` without an `inverseMass`, else `none`. */
  adaptMass?: 'none' | 'diagonal' | 'dense';
}

/** The part of a sampler's state that all chains share. */
export interface Tuning extends Partial<Windowed> {
  /** Steps taken, which schedules are read at. */
  readonly step: tf.Tensor;
  /** The logarithm of the factor by which warm-up has changed the step size. */
  readonly logScale: tf.Tensor;
}

export interface Tuner {
  init(position: tf.Tensor, earlier?: Tuning): Tuning;
  stepSize(tuning: Tuning): tf.Tensor;
  adapt<State extends ChainState & Tuning>(transition: Transition<State>, progress?: WarmupProgress): State;
  tuned(tuning: Tuning): NamedTensors;
  readonly defaultWarmup: number;
}

/** For a sampler that is little use without a warm-up, or that was asked to estimate its mass. */
export const FULL_WARMUP = 1000;

/** The gain of the tuning falls as 1/√step to this, which is still enough to follow an energy that is being trained. */
const LEAST_GAIN = 0.05;

/**
 * The step size and mass of a sampler. A warm-up that estimates the mass runs in windows. Any other tuning moves
 * log h by a falling gain times the excess of acceptance, which needs no end.
 */
export function tuner(
  caller: string,
  options: TuningOptions,
  defaults: Required<Omit<TuningOptions, 'inverseMass'>>,
): Tuner {
  const {
    stepSize = defaults.stepSize,
    targetAcceptance = defaults.targetAcceptance,
    inverseMass,
    adaptMass = inverseMass === undefined ? defaults.adaptMass : 'none',
    ...rest
  } = options;
  requireNoOtherOptions(caller, rest);
  requireOneOf(MASS_FORMS)(caller, { adaptMass });
  requireFinite(caller, { targetAcceptance });
  if (!(targetAcceptance > 0 && targetAcceptance < 1)) {
    throw new ThalwegError(
      `${caller}: targetAcceptance must be above 0 and below 1, got ${targetAcceptance}.`,
    );
  }
  const stepSizeAt = tunable(caller, 'stepSize', stepSize, requirePositive);
  const hasMass = inverseMass !== undefined || adaptMass !== 'none';
  const mustEstimate = (options.adaptMass ?? 'none') !== 'none';
  const given = givenMass(caller, inverseMass === undefined ? 1 : inverseMass);
  if (given.isDense && adaptMass === 'diagonal') {
    throw new ThalwegError(
      `${caller}: adaptMass 'diagonal' needs a vector as inverseMass, got a matrix. Use 'dense', or 'none'.`,
    );
  }
  const scaled = (step: tf.Tensor, logScale: tf.Tensor): tf.Tensor =>
    tf.mul(stepSizeAt(step), tf.exp(logScale));

  return {
    defaultWarmup: mustEstimate ? FULL_WARMUP : 0,
    init(position, earlier) {
      const tuning = { step: counter(earlier?.step), logScale: earlier?.logScale ?? tf.scalar(0) };
      if (!hasMass) return tuning;
      const mass = earlier?.mass ?? given.build(dimensionOf(position), adaptMass === 'dense');
      if (adaptMass === 'none') return { ...tuning, mass };
      const open = earlier?.window?.scatter.mean.shape[0] === position.shape[0] ? earlier.window : undefined;
      return { ...tuning, mass, window: open ?? openWindow(position, tuning.logScale, mass) };
    },
    stepSize: ({ step, logScale }) => scaled(step, logScale),
    adapt({ state, info }, progress) {
      const { position, step, logScale, mass, window } = state;
      if (position.size === 0) return state;
      const excess = tf.sub(tf.mean(info.acceptance), targetAcceptance);
      if (mass && window && progress && progress.length >= SHORTEST_WINDOWED) {
        return { ...state, ...adaptInWindows({ logScale, mass, window }, position, excess, progress) };
      }
      if (mustEstimate && progress) {
        throw new ThalwegError(
          `${caller}: adaptMass needs a warmup of at least ${SHORTEST_WINDOWED} steps, got ${progress.length}. Lengthen it, or use 'none'.`,
        );
      }
      const gain = tf.maximum(tf.mul(2, tf.rsqrt(tf.cast(step, 'float32'))), LEAST_GAIN);
      return { ...state, logScale: tf.add(logScale, tf.mul(gain, excess)) };
    },
    tuned({ step, logScale, mass }) {
      const latest = tf.maximum(tf.sub(step, tf.scalar(1, 'int32')), counter());
      return { stepSize: scaled(latest, logScale), ...(mass && { inverseMass: mass.inverse }) };
    },
  };
}
