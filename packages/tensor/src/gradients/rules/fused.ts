import type * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { Cotangent } from '../tape.js';
import { reshapeTo, sumTo } from './arrays.js';
import { matMulCotangents } from './contraction.js';
import {
  CONV_2D,
  type Convolution,
  type ConvolutionAttrs,
  convolutionCotangents,
  DEPTHWISE_CONV_2D,
} from './convolution.js';
import { type Rule, type Rules, rule } from './rule.js';

interface FusedAttrs {
  readonly activation?: string;
  readonly dataFormat?: string;
}

/** Under a gradient the `tf.fused` ops apply any activation separately, so these kernels only add a bias. */
function biasCotangent(dy: tf.Tensor, { activation = 'linear', dataFormat }: FusedAttrs): Cotangent {
  if (activation !== 'linear') {
    throw new ThalwegError(
      `Cannot compute gradient: expected a fused kernel without an activation, got ${activation}. ` +
        'Call it through tf.fused, which separates the two.',
    );
  }
  return (shape) =>
    dataFormat === 'NCHW' ? reshapeTo(sumTo(dy, [...shape, 1, 1]), shape) : sumTo(dy, shape);
}

function fusedConvolution(kernels: Convolution): Rule {
  return rule<ConvolutionAttrs & FusedAttrs>(['x', 'filter'], (dy, saved, attrs) => ({
    ...convolutionCotangents(kernels, dy, saved, attrs),
    bias: biasCotangent(dy, attrs),
  }));
}

export const FUSED_RULES: Rules = {
  _FusedMatMul: rule<tf.BatchMatMulAttrs & FusedAttrs>(['a', 'b'], (dy, saved, attrs) => ({
    ...matMulCotangents(dy, saved, attrs),
    bias: biasCotangent(dy, attrs),
  })),
  FusedConv2D: fusedConvolution(CONV_2D),
  FusedDepthwiseConv2D: fusedConvolution(DEPTHWISE_CONV_2D),
};
