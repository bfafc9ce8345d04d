import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError, type Tunable } from '@thalweg/core';
import {
  requireCount,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { compile, foldIn, scan, split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { gibbsStep, randomValues } from './gibbs.js';
import { type Machine, requireRows } from './machine.js';

/** What a pass gives for a layer: a draw, the mean, or the likeliest value. */
export type Readout = 'sample' | 'mean' | 'mode';

/** The options of {@link RbmPasses.gibbs}. */
export interface GibbsOptions {
  /** Rounds of v → h → v. Default 1, and 1000 in `generate`. */
  steps?: number;
  /** Divides the energy. A schedule of the step anneals. Default 1. */
  temperature?: Tunable;
  /** What the last round gives. Default `sample`. */
  output?: Readout;
  /** Bool, `[visible]` or `[n, visible]`: units that keep their values. Clamp a softmax group as a whole. */
  clamped?: tf.Tensor;
}

/** The options of {@link RbmPasses.generate}. */
export interface RbmGenerateOptions extends Omit<GibbsOptions, 'clamped'> {
  /** Whether chains start from the visible biases alone, or from one layer at random. Default `biases`. */
  start?: 'biases' | 'visible' | 'hidden';
}

/** The options of {@link RbmPasses.reconstruct}. */
export interface ReconstructOptions {
  /** Rounds of v → h → v. Default 1. */
  steps?: number;
  /** What each layer passes on. Default `mean`. */
  output?: Exclude<Readout, 'sample'>;
}

/** The ways to run an RBM's layers in turn. */
export interface RbmPasses {
  /** Runs a Gibbs chain from each row. */
  gibbs(key: Key, visible: tf.Tensor, options?: GibbsOptions): tf.Tensor;
  /** The ends of `count` independent Gibbs chains. */
  generate(key: Key, count: number, options?: RbmGenerateOptions): tf.Tensor;
  /** Passes rows up and down again, with no randomness. */
  reconstruct(visible: tf.Tensor, options?: ReconstructOptions): tf.Tensor;
}

const MOST_STEPS = 10_000_000;

function temperaturesOf(caller: string, steps: number, temperature: Tunable): tf.Tensor {
  requirePositiveCount(caller, { steps });
  if (steps > MOST_STEPS)
    throw new ThalwegError(`${caller}: steps must be at most ${MOST_STEPS}, got ${steps}.`);
  const values = Float32Array.from({ length: steps }, (_, step) => {
    const value = typeof temperature === 'function' ? temperature(step) : temperature;
    requirePositive(caller, { temperature: value });
    return value;
  });
  return tf.tensor1d(values);
}

function requireClamp(clamped: unknown, [rows, size]: number[]): void {
  const shapes = [`${size}`, `${rows},${size}`];
  if (clamped instanceof tf.Tensor && clamped.dtype === 'bool' && shapes.includes(`${clamped.shape}`)) return;
  throw new ThalwegError(
    `gibbs: clamped must be bool of shape [${size}] or [${rows}, ${size}], got ${describeValue(clamped)}.`,
  );
}

/** The chains and passes of a machine, each compiled to one plan. */
export function passesOf(machine: Machine): RbmPasses {
  const { visible, hidden } = machine;
  const chain = compile(
    (key: Key, from: tf.Tensor, temperatures: tf.Tensor, output: Readout, clamped?: tf.Tensor) => {
      const held = (v: tf.Tensor): tf.Tensor => (clamped ? tf.where(clamped, from, v) : v);
      const [loopKey, up, down] = split(key, 3);
      const [earlier, last] = tf.split(temperatures, [temperatures.size - 1, 1]);
      const round = (v: tf.Tensor, i: tf.Scalar, temperature: tf.Tensor) => ({
        state: held(gibbsStep(foldIn(loopKey, i), machine, v, temperature)),
      });
      const v = earlier.size > 0 ? scan(round, from, { inputs: earlier }).state : from;
      const s = machine.visibleActivation(machine.sampleHidden(up, v, last));
      if (output === 'sample') return held(visible.sample(down, s, last));
      return held(output === 'mean' ? visible.mean(s, last) : visible.mode(s));
    },
  );
  const run = (caller: string, key: Key, from: tf.Tensor, options: GibbsOptions): tf.Tensor => {
    const { steps = 1, temperature = 1, output = 'sample', clamped, ...rest } = options;
    requireNoOtherOptions(caller, rest);
    requireOneOf(['sample', 'mean', 'mode'])(caller, { output });
    return chain(key, from, temperaturesOf(caller, steps, temperature), output, clamped);
  };
  const roundTrips = compile((from: tf.Tensor, length: number, output: 'mean' | 'mode') => {
    const round = (v: tf.Tensor) => ({
      state: visible[output](machine.visibleActivation(hidden[output](machine.hiddenActivation(v)))),
    });
    return scan(round, from, { length }).state;
  });
  const starts = {
    biases: (key: Key, count: number) =>
      visible.sample(key, machine.visibleActivation(tf.zeros([count, hidden.size]))),
    visible: (key: Key, count: number) => randomValues(key, visible, count),
    hidden: (key: Key, count: number) =>
      machine.sampleVisible(foldIn(key, 0), randomValues(foldIn(key, 1), hidden, count)),
  };

  return {
    gibbs(key, from, options = {}) {
      requireKey('gibbs', key);
      requireRows('gibbs', from, 'visible', visible);
      if (options.clamped !== undefined) requireClamp(options.clamped, from.shape);
      return tf.tidy(() => run('gibbs', key, from, options));
    },
    generate(key, count, { start = 'biases', steps = 1000, temperature, output, ...rest } = {}) {
      requireKey('generate', key);
      requireCount('generate', { count });
      requireNoOtherOptions('generate', rest);
      requireOneOf(Object.keys(starts))('generate', { start });
      const [startKey, chainKey] = split(key);
      return tf.tidy(() =>
        run('generate', chainKey, starts[start](startKey, count), { steps, temperature, output }),
      );
    },
    reconstruct(from, { steps = 1, output = 'mean', ...rest } = {}) {
      requireNoOtherOptions('reconstruct', rest);
      requireRows('reconstruct', from, 'visible', visible);
      requirePositiveCount('reconstruct', { steps });
      requireOneOf(['mean', 'mode'])('reconstruct', { output });
      return roundTrips(from, steps, output);
    },
  };
}
