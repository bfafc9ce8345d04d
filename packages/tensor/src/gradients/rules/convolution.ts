import * as tf from '@tensorflow/tfjs-core';

import { canFuse } from '@thalweg/engine/internal';

import type { Cotangent } from '../tape.js';
import { spread } from './arrays.js';
import { type Rules, rule, runKernel } from './rule.js';

/**
 * A convolution y = x ∗ w defines the form ⟨x ∗ w, dy⟩, which is linear in each of x, w and dy. Its three partial
 * derivatives are three kernels, so the gradients of any one of them are the other two.
 */
export interface Convolution {
  readonly spatialRank: number;
  readonly output: string;
  readonly input: string;
  readonly filter: string;
}

export const CONV_2D: Convolution = {
  spatialRank: 2,
  output: 'Conv2D',
  input: 'Conv2DBackpropInput',
  filter: 'Conv2DBackpropFilter',
};

export const DEPTHWISE_CONV_2D: Convolution = {
  spatialRank: 2,
  output: 'DepthwiseConv2dNative',
  input: 'DepthwiseConv2dNativeBackpropInput',
  filter: 'DepthwiseConv2dNativeBackpropFilter',
};

const CONV_3D: Convolution = {
  spatialRank: 3,
  output: 'Conv3D',
  input: 'Conv3DBackpropInputV2',
  filter: 'Conv3DBackpropFilterV2',
};

export interface ConvolutionAttrs {
  readonly strides: number | number[];
  readonly pad: tf.Conv2DAttrs['pad'];
  readonly dataFormat?: string;
  readonly dilations?: number | number[];
  readonly dimRoundingMode?: string;
}

interface Partials {
  byOutput(x: tf.Tensor, filter: tf.Tensor): Cotangent;
  byInput(dy: tf.Tensor, filter: tf.Tensor): Cotangent;
  byFilter(x: tf.Tensor, dy: tf.Tensor): Cotangent;
}

/** The backward kernels of other backends ignore dilation, so they are given the filter that has zeros in its gaps. */
function partials(kernels: Convolution, attrs: ConvolutionAttrs): Partials {
  const { spatialRank } = kernels;
  const { strides, pad, dimRoundingMode, dilations = 1 } = attrs;
  const { dataFormat = spatialRank === 2 ? 'NHWC' : 'NDHWC' } = attrs;
  const ones = Array<number>(spatialRank).fill(1);
  const gaps = typeof dilations === 'number' ? ones.map(() => dilations) : dilations;
  const steps = [...(canFuse() ? ones : gaps), 1, 1];
  const backward = { strides, pad, dataFormat, dimRoundingMode, dilations: canFuse() ? gaps : ones };
  return {
    byOutput: (x, filter) => () => runKernel(kernels.output, { x, filter }, { ...backward, dilations }),
    byInput: (dy, filter) => (inputShape) =>
      runKernel(kernels.input, { dy, filter: spread(filter, steps) }, { ...backward, inputShape }),
    byFilter: (x, dy) => (shape) => {
      const filterShape = shape.map((length, axis) => (length - 1) * steps[axis] + 1);
      const dense = runKernel(kernels.filter, { x, dy }, { ...backward, filterShape });
      if (tf.util.arraysEqual(filterShape, shape)) return dense;
      return tf.stridedSlice(dense, Array<number>(dense.rank).fill(0), filterShape, steps);
    },
  };
}

export function convolutionCotangents(
  kernels: Convolution,
  dy: tf.Tensor,
  [x, filter]: tf.Tensor[],
  attrs: ConvolutionAttrs,
): Record<'x' | 'filter', Cotangent> {
  const { byInput, byFilter } = partials(kernels, attrs);
  return { x: byInput(dy, filter), filter: byFilter(x, dy) };
}

function convolutionRules(kernels: Convolution): Rules {
  return {
    [kernels.output]: rule<ConvolutionAttrs>(['x', 'filter'], (dy, saved, attrs) =>
      convolutionCotangents(kernels, dy, saved, attrs),
    ),
    [kernels.input]: rule<ConvolutionAttrs>(['dy', 'filter'], (x, [dy, filter], attrs) => {
      const { byOutput, byFilter } = partials(kernels, attrs);
      return { dy: byOutput(x, filter), filter: byFilter(x, dy) };
    }),
    [kernels.filter]: rule<ConvolutionAttrs>(['x', 'dy'], (filter, [x, dy], attrs) => {
      const { byOutput, byInput } = partials(kernels, attrs);
      return { x: byInput(dy, filter), dy: byOutput(x, filter) };
    }),
  };
}

export const CONVOLUTION_RULES: Rules = {
  ...convolutionRules(CONV_2D),
  ...convolutionRules(DEPTHWISE_CONV_2D),
  ...convolutionRules(CONV_3D),
};
