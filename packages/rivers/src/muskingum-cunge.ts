import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { checkpointedScan, type ScanStep, scan } from '@thalweg/tensor';
import { solveTree } from '@thalweg/tensor/internal';
import { flowIn, LEAST, prepareChannel } from './channel.js';
import { type Advance, recurrence, type Step } from './recurrence.js';
import { between, type Clock, type Method, positive, type ReachValues, type Scheme } from './scheme.js';
import { within, withinLog } from './shifts.js';
import { fromAbove } from './sorted.js';

/** The options of {@link muskingumCunge}. */
export interface MuskingumCungeOptions {
  /** In m. */
  length: ReachValues;
  /** The fall in m for each m of length. Below 1e-5 it counts as that. */
  slope: ReachValues;
  /** Manning's n, in s/m^⅓. Default 0.03. */
  roughness?: ReachValues;
  /** p in the top width p · depthᵠ: the width in m at a depth of 1 m. Default 21. */
  widthScale?: ReachValues;
  /** q there, from 0 (upright banks) to 1 (a triangle). Default 0.5. */
  widthExponent?: ReachValues;
}

/** A gradient writes out up to this many steps of a column in its plan. More are a loop with checkpoints. */
const MOST_UNROLLED = 24;

/** Near the discharge Q, a reach stores offset + wedge · U′ + prism · Q′. In seconds, wedge = KX and prism = K − KX. */
function linearStorage(constants: NamedTensors, discharge: tf.Tensor, dt: number): NamedTensors {
  const { length, fall } = constants;
  const { topWidth, velocity, celerity } = flowIn(constants, discharge);
  const k = tf.div(length, celerity);
  const spread = tf.div(discharge, tf.mul(tf.mul(topWidth, celerity), fall));
  const cunge = tf.mul(k, tf.relu(tf.sub(0.5, tf.mul(0.5, spread))));
  // Beyond these a weight of the step is negative: a long reach dips ahead of a wave, and a short one rings.
  const wedge = tf.minimum(tf.minimum(cunge, dt / 2), tf.sub(k, dt / 2));
  return { offset: tf.mul(tf.sub(tf.div(length, velocity), k), discharge), wedge, prism: tf.sub(k, wedge) };
}

/** From the discharge, storage and inflow from above at the start of a step, to those at its end. */
function step(
  { constants, state: [discharge, storage, upstream], row }: Step,
  parents: tf.Tensor,
  dt: number,
): tf.Tensor[] {
  const { offset, wedge, prism } = linearStorage(constants, discharge, dt);
  const balance = (water: tf.Tensor, entering: tf.Tensor, leaving: tf.Tensor): tf.Tensor =>
    tf.add(water, tf.mul(dt / 2, tf.sub(entering, leaving)));
  const halfway = balance(tf.add(storage, tf.mul(dt, row)), upstream, discharge);
  const free = tf.relu(tf.sub(halfway, offset));
  const [gain, source] = [tf.sub(dt / 2, wedge), free].map((x) => tf.div(x, tf.add(prism, dt / 2)));
  // U′ sums Q′ = gain · U′ + source over the reaches above, which is a triangular system.
  const entering = solveTree(parents, gain, source);
  const leaving = tf.add(tf.mul(gain, entering), source);
  return [leaving, balance(halfway, entering, leaving), entering];
}

const advance: Advance<Clock> = (given, parents, { dt, steps }) => {
  if (steps === undefined) {
    const state = step(given, parents, dt);
    return { state, output: state[0] };
  }
  const summing = ([sum, ...state]: tf.Tensor[]): ScanStep<tf.Tensor[], undefined> => ({
    state: [tf.add(sum, state[0]), ...step({ ...given, state }, parents, dt)],
  });
  const loop: typeof checkpointedScan = steps <= MOST_UNROLLED ? scan : checkpointedScan;
  const [sum, ...state] = loop(summing, [tf.zerosLike(given.row), ...given.state], { length: steps }).state;
  return { state, output: tf.div(sum, steps) };
};

const run = /* @__PURE__ */ recurrence(advance);

export const MUSKINGUM_CUNGE: Method = {
  limits: {
    length: positive('metres'),
    slope: between(0, 1),
    roughness: positive(''),
    widthScale: positive('metres'),
    widthExponent: between(0, 1),
  },
  shifts: { roughness: withinLog(0.015, 0.25), widthScale: withinLog(1, 200), widthExponent: within(0, 1) },
  run({ parents, parameters, inflow, start: { discharge, storage } }, clock) {
    const { length, slope } = parameters;
    const constants = {
      ...prepareChannel(parameters),
      length,
      fall: tf.mul(length, tf.maximum(slope, LEAST.slope)),
    };
    const upstream = fromAbove(parents, discharge);
    const settled = (): tf.Tensor => {
      const { offset, wedge, prism } = linearStorage(constants, discharge, clock.dt);
      return tf.add(offset, tf.add(tf.mul(wedge, upstream), tf.mul(prism, discharge)));
    };
    const state = [discharge, storage ?? settled(), upstream];
    const { outputs, state: last } = run({ constants, state, rows: tf.transpose(inflow) }, parents, clock);
    return { discharge: tf.transpose(outputs), state: { discharge: last[0], storage: last[1] } };
  },
};

/**
 * Muskingum routing whose parameters follow, at each step, from the flow in a trapezoidal channel of length L:
 * K = L/c, and X = ½ (1 − Q / (T S c L)), with which the scheme spreads a wave as the river would.
 * X is lowered where a reach is too long or too short for the step, which keeps the delay and spreads the wave more.
 *
 * Each reach carries its volume from step to step, and that changes only by what flows in and out. So mass is conserved
 * although K and X vary, and the discharge is never negative.
 */
export function muskingumCunge(options: MuskingumCungeOptions): Scheme {
  const { length, slope, roughness = 0.03, widthScale = 21, widthExponent = 0.5, ...rest } = { ...options };
  requireNoOtherOptions('muskingumCunge', rest);
  return { method: 'muskingum-cunge', parameters: { length, slope, roughness, widthScale, widthExponent } };
}
