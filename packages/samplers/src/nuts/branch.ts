// One doubling of a No-U-Turn tree, built leaf by leaf. All chains are at the same leaf; those that have stopped
// are carried along, and nothing that they compute is used.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { PhasePoint } from '@thalweg/integrators';
import { foldIn, uniform, whileLoop } from '@thalweg/tensor';
import { choose, counter, increment, type Point, pointOf } from '../chains.js';
import { DIVERGENT_ERROR } from '../metropolis.js';
import type { Kinetics } from '../tuning/mass.js';
import { goesForward, type Mark, type Start } from './u-turn.js';

/** The dynamics of one transition, on rows `[chains, d]`. */
export interface Dynamics {
  readonly kinetics: Kinetics;
  readonly maxDepth: number;
  advance(point: PhasePoint): PhasePoint;
  /** −ΔH since the start of the transition. */
  logWeight(point: PhasePoint): tf.Tensor;
}

/** For each chain, over the leaves that it has visited in this transition. */
export interface Tally {
  readonly leaves: tf.Tensor;
  /** Σ min(1, exp(−ΔH)). */
  readonly acceptance: tf.Tensor;
  readonly divergent: tf.Tensor;
}

export interface Branch {
  readonly tip: PhasePoint;
  /** The sum of its momenta. */
  readonly sum: tf.Tensor;
  /** A leaf drawn in proportion to exp(−H), and the logarithm of the sum of those weights. */
  readonly proposal: Point;
  readonly logWeight: tf.Tensor;
  /** False once a chain has diverged or turned. */
  readonly isAlive: tf.Tensor;
  readonly tally: Tally;
}

interface Growth extends Branch {
  readonly leaf: tf.Tensor;
  /** `[maxDepth, 3, chains, d]`: the starts of the unfinished subtrees, and above them the next leaf's slot. */
  readonly stack: tf.Tensor;
  readonly slot: tf.Tensor;
}

const int = (value: number): tf.Tensor => tf.scalar(value, 'int32');

/** log(eᵃ + eᵇ). */
export function logAddExp(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  return tf.add(tf.maximum(a, b), tf.softplus(tf.neg(tf.abs(tf.sub(a, b)))));
}

function write(stack: tf.Tensor, slot: tf.Tensor, { momentum, sumBefore, previous }: Start): tf.Tensor {
  const slots = tf.reshape(tf.range(0, stack.shape[0], 1, 'int32'), [-1, 1, 1, 1]);
  return tf.where(tf.equal(slots, slot), tf.stack([momentum, sumBefore, previous]), stack);
}

function read(stack: tf.Tensor, slot: tf.Tensor): Start {
  const [momentum, sumBefore, previous] = tf.unstack(tf.gather(stack, slot));
  return { momentum, sumBefore, previous };
}

/** Leaf i ends a subtree for each trailing 1 of i in binary. Each is tested, and its two halves become one. */
function closeSubtrees(
  kinetics: Kinetics,
  { leaf, stack, slot, isAlive }: Pick<Growth, 'leaf' | 'stack' | 'slot' | 'isAlive'>,
  last: Mark,
): Pick<Growth, 'slot' | 'isAlive'> {
  return whileLoop(
    ({ bits }) => tf.equal(tf.mod(bits, int(2)), int(1)),
    (now) => {
      const below = tf.sub(now.slot, int(1));
      const holds = goesForward(kinetics, read(stack, below), read(stack, now.slot), last);
      return { bits: tf.floorDiv(now.bits, int(2)), slot: below, isAlive: tf.logicalAnd(now.isAlive, holds) };
    },
    { bits: leaf, slot, isAlive },
  );
}

function addLeaf(key: Key, dynamics: Dynamics, now: Growth): Growth {
  const tip = dynamics.advance(now.tip);
  const own = dynamics.logWeight(tip);
  const isSound = tf.logicalAnd(tf.isFinite(own), tf.greater(own, -DIVERGENT_ERROR));
  const counts = tf.logicalAnd(now.isAlive, isSound);
  const logWeight = logAddExp(now.logWeight, own);
  const isDrawn = tf.less(uniform(foldIn(key, now.leaf), own.shape), tf.exp(tf.sub(own, logWeight)));
  const mark = { momentum: tip.momentum, sumBefore: now.sum, previous: now.tip.momentum };
  const stack = write(now.stack, now.slot, mark);
  const { slot, isAlive } = closeSubtrees(dynamics.kinetics, { ...now, stack, isAlive: counts }, mark);
  return {
    tip,
    sum: tf.add(now.sum, tip.momentum),
    proposal: choose(isDrawn, pointOf(tip), now.proposal),
    logWeight,
    isAlive,
    tally: {
      leaves: tf.add(now.tally.leaves, tf.cast(now.isAlive, 'float32')),
      acceptance: tf.add(now.tally.acceptance, tf.where(counts, tf.exp(tf.minimum(own, 0)), 0)),
      divergent: tf.logicalOr(now.tally.divergent, tf.logicalAnd(now.isAlive, tf.logicalNot(isSound))),
    },
    leaf: increment(now.leaf),
    stack,
    slot: increment(slot),
  };
}

/** Takes `size` steps on from `tip`, a power of 2, or fewer if every chain stops. `first` is its first leaf. */
export function growBranch(
  key: Key,
  dynamics: Dynamics,
  size: tf.Tensor,
  { tip, isAlive, tally }: Pick<Branch, 'tip' | 'isAlive' | 'tally'>,
): Branch & { readonly first: Start } {
  const grown = whileLoop<Growth>(
    (now) => tf.logicalAnd(tf.less(now.leaf, size), tf.any(now.isAlive)),
    (now) => addLeaf(key, dynamics, now),
    {
      tip,
      sum: tf.zerosLike(tip.momentum),
      proposal: pointOf(tip),
      logWeight: tf.fill(isAlive.shape, -Infinity),
      isAlive,
      tally,
      leaf: counter(),
      stack: tf.fill([dynamics.maxDepth, 3, ...tip.momentum.shape], 0),
      slot: counter(),
    },
  );
  return { ...grown, first: read(grown.stack, counter()) };
}
