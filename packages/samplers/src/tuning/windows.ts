// Window adaptation: the step size is tuned throughout, and the mass is estimated anew in windows that double.
import * as tf from '@tensorflow/tfjs-core';
import type { WarmupProgress } from '@thalweg/core';
import { flatten } from '@thalweg/tensor';
import { addDraw, emptyScatter, estimateMass, type Scatter } from './covariance.js';
import type { Mass } from './mass.js';

/** A shorter warm-up has no room for a window. */
export const SHORTEST_WINDOWED = 40;

/** The dual averaging of a logarithmic step, since the mass last changed. */
interface Averaging {
  readonly count: tf.Tensor;
  /** μ, which the iterates are drawn towards. */
  readonly centre: tf.Tensor;
  /** The sum of the acceptance less its target. */
  readonly excess: tf.Tensor;
  readonly average: tf.Tensor;
}

export interface Windowed {
  readonly logScale: tf.Tensor;
  readonly mass: Mass;
  readonly window: { readonly averaging: Averaging; readonly scatter: Scatter };
}

/**
 * The steps at which the windows begin, and then the end of the last. From 150 steps, 75 come before them and 50
 * after, and the first has 25. A window takes in what is too short for the next.
 */
export function windowEdges(length: number): number[] {
  if (length < 150) return [Math.floor(0.15 * length), length - Math.max(20, Math.floor(length / 3))];
  const end = length - 50;
  const edges = [75];
  for (let size = 25, at = 75; at < end; size *= 2) {
    at = at + 3 * size > end ? end : at + size;
    edges.push(at);
  }
  return edges;
}

function startAveraging(logScale: tf.Tensor): Averaging {
  return {
    count: tf.scalar(0),
    centre: tf.add(logScale, Math.LN10),
    excess: tf.scalar(0),
    average: logScale,
  };
}

export function openWindow(position: tf.Tensor, logScale: tf.Tensor, mass: Mass): Windowed['window'] {
  return { averaging: startAveraging(logScale), scatter: emptyScatter(position, mass) };
}

function select<Tree>(holds: tf.Tensor, a: Tree, b: Tree): Tree {
  const [{ leaves, rebuild }, others] = [flatten(a), flatten(b).leaves];
  return rebuild(leaves.map((leaf, i) => tf.where(holds, leaf, others[i])));
}

/** xₜ = μ + √t Σ excess / γ(t + t₀), averaged with weights t^−κ, where γ = 0.05, t₀ = 10 and κ = 0.75. */
function average(before: Averaging, excess: tf.Tensor): { iterate: tf.Tensor; averaging: Averaging } {
  const count = tf.add(before.count, 1);
  const total = tf.add(before.excess, excess);
  const iterate = tf.add(
    before.centre,
    tf.div(tf.mul(tf.sqrt(count), total), tf.mul(0.05, tf.add(count, 10))),
  );
  const mean = tf.add(before.average, tf.mul(tf.pow(count, -0.75), tf.sub(iterate, before.average)));
  return { iterate, averaging: { count, centre: before.centre, excess: total, average: mean } };
}

/**
 * After a step that reached `position`, and whose acceptance was above its target by `excess`. Dual averaging finds
 * the scale fast, but it swings widely and its average falls short. So the second half of the closing stretch goes
 * on from that average with the small gains 2/(t + 2).
 */
export function adaptInWindows(
  { logScale, mass, window }: Windowed,
  position: tf.Tensor,
  excess: tf.Tensor,
  { index, length }: WarmupProgress,
): Windowed {
  const isLastOf = (ends: number[]): tf.Tensor =>
    tf.any(tf.equal(index, tf.tensor1d(Int32Array.from(ends, (end) => end - 1))));
  const [opening, ...ends] = windowEdges(length);
  const { iterate, averaging } = average(window.averaging, excess);
  const scatter = addDraw(window.scatter, position);
  const handover = Math.floor((ends[ends.length - 1] + length) / 2);
  const settles = isLastOf([...ends, handover]);
  const refined = tf.add(logScale, tf.div(tf.mul(2, excess), tf.add(averaging.count, 2)));
  const isRefining = tf.greaterEqual(index, tf.scalar(handover, 'int32'));
  return {
    logScale: tf.where(isRefining, refined, tf.where(settles, averaging.average, iterate)),
    mass: estimateMass(isLastOf(ends), scatter, mass),
    window: {
      averaging: select(settles, startAveraging(averaging.average), averaging),
      scatter: select(isLastOf([opening, ...ends]), emptyScatter(position, mass), scatter),
    },
  };
}
