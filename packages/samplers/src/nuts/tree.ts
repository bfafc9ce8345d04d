import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { PhasePoint } from '@thalweg/integrators';
import { foldIn, split, uniform, whileLoop } from '@thalweg/tensor';
import { choose, pointOf, whereChains } from '../chains.js';
import { type Branch, type Dynamics, growBranch, logAddExp } from './branch.js';
import { goesForward } from './u-turn.js';

/** A path runs from its `tail` to its `tip`. The momenta of both point outward, so either can be stepped forward. */
export interface Tree extends Branch {
  readonly tail: PhasePoint;
  /** Its leaves, an int32 scalar, had no chain stopped. */
  readonly size: tf.Tensor;
  /** For each chain, the doublings that it began, and whether the proposal has left the start. */
  readonly depth: tf.Tensor;
  readonly hasMoved: tf.Tensor;
}

function double(key: Key, dynamics: Dynamics, tree: Tree): Tree {
  const [directionKey, branchKey, acceptKey] = split(foldIn(key, tree.size), 3);
  const reverses = tf.less(uniform(directionKey, tree.depth.shape), 0.5);
  const [tip, tail] = choose(reverses, [tree.tail, tree.tip], [tree.tip, tree.tail]);
  const sum = whereChains(reverses, tf.neg(tree.sum), tree.sum);
  const branch = growBranch(branchKey, dynamics, tree.size, { ...tree, tip });

  // The new half is favoured, which keeps the target and moves further than a draw by weight would.
  const odds = tf.exp(tf.sub(branch.logWeight, tree.logWeight));
  const isTaken = tf.logicalAnd(branch.isAlive, tf.less(uniform(acceptKey, odds.shape), odds));
  // Sums of momenta count from the branch's first leaf.
  const first = { momentum: tf.neg(tail.momentum), sumBefore: tf.neg(sum) };
  const last = { momentum: branch.tip.momentum, sumBefore: tf.sub(branch.sum, branch.tip.momentum) };
  return {
    tip: branch.tip,
    tail,
    sum: tf.add(sum, branch.sum),
    proposal: choose(isTaken, branch.proposal, tree.proposal),
    logWeight: logAddExp(tree.logWeight, branch.logWeight),
    isAlive: tf.logicalAnd(branch.isAlive, goesForward(dynamics.kinetics, first, branch.first, last)),
    tally: branch.tally,
    size: tf.add(tree.size, tree.size),
    depth: tf.add(tree.depth, tf.cast(tree.isAlive, 'float32')),
    hasMoved: tf.logicalOr(tree.hasMoved, isTaken),
  };
}

/** Doubles each chain's path, in a random direction each time, until it turns, diverges or reaches the greatest depth. */
export function buildTree(key: Key, dynamics: Dynamics, start: PhasePoint): Tree {
  const zeros = tf.zerosLike(start.energy);
  const never = tf.cast(zeros, 'bool');
  const seedling: Tree = {
    tip: start,
    tail: { ...start, momentum: tf.neg(start.momentum) },
    sum: start.momentum,
    proposal: pointOf(start),
    logWeight: zeros,
    isAlive: tf.logicalNot(never),
    tally: { leaves: zeros, acceptance: zeros, divergent: never },
    size: tf.scalar(1, 'int32'),
    depth: zeros,
    hasMoved: never,
  };
  if (zeros.size === 0) return seedling;
  const largest = tf.scalar(2 ** dynamics.maxDepth, 'int32');
  return whileLoop(
    ({ size, isAlive }) => tf.logicalAnd(tf.less(size, largest), tf.any(isAlive)),
    (tree) => double(key, dynamics, tree),
    seedling,
  );
}
