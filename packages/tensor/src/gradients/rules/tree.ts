import * as tf from '@tensorflow/tfjs-core';
import {
  TREE_FILTER_KERNELS,
  TREE_KERNEL,
  type TreeAttrs,
  type TreeFilterAttrs,
} from '@thalweg/engine/internal';
import { type Rules, rule, runKernel } from './rule.js';

export const TREE_RULES: Rules = {
  // The adjoint of a solve is the transposed solve, so its derivatives are the same kernel to any order.
  [TREE_KERNEL]: rule<TreeAttrs>(['parents', 'gains', 'sources'], (dy, [parents, gains, sources], attrs) => {
    const adjoint = (): tf.Tensor =>
      runKernel(TREE_KERNEL, { parents, gains, sources: dy }, { transpose: !attrs.transpose });
    return {
      gains: () => tf.mul(adjoint(), runKernel(TREE_KERNEL, { parents, gains, sources }, attrs)),
      sources: adjoint,
    };
  }),
  // Under a second gradient, filterTree runs its definition instead.
  [TREE_FILTER_KERNELS.forward]: rule<TreeFilterAttrs>(
    ['parents', 'taps', 'signals'],
    (cotangent, [parents, taps, signals], attrs) => {
      const both = runKernel(TREE_FILTER_KERNELS.gradient, { parents, taps, signals, cotangent }, attrs);
      const width = signals.shape[1] as number;
      return { signals: () => tf.slice(both, [0, 0], [-1, width]), taps: () => tf.slice(both, [0, width]) };
    },
  ),
};
