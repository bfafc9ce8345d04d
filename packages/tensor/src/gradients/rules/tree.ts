// The adjoint of a solve on a tree is the transposed solve, so its derivatives are the same kernel to any order.
import * as tf from '@tensorflow/tfjs-core';
import { TREE_KERNEL, type TreeAttrs } from '@thalweg/engine';
import { type Rules, rule, runKernel } from './rule.js';

export const TREE_RULES: Rules = {
  [TREE_KERNEL]: rule<TreeAttrs>(['parents', 'gains', 'sources'], (dy, [parents, gains, sources], attrs) => {
    const adjoint = (): tf.Tensor =>
      runKernel(TREE_KERNEL, { parents, gains, sources: dy }, { transpose: !attrs.transpose });
    return {
      gains: () => tf.mul(adjoint(), runKernel(TREE_KERNEL, { parents, gains, sources }, attrs)),
      sources: adjoint,
    };
  }),
};
