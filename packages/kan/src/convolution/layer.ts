import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { activation, activationLayer, defineModule, normalization } from '@thalweg/layers';
import { type ConvOptions, conv } from '@thalweg/layers/convolution';
import { split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { build } from '../build.js';
import { requireObject } from '../check.js';
import { type ConvKanEdges, describeEdges, type EdgeOptions } from './edges.js';
import { requireChannels, requireImages } from './images.js';
import { basisSum, type Filter } from './sums.js';

/** The options of {@link convKanLayer}. */
export interface ConvKanLayerOptions extends EdgeOptions, Omit<ConvOptions, 'bias' | 'spectralNorm'> {}

const CALLER = 'convKanLayer';

/** `convKanLayer`, for checked edges. */
export function createLayer(
  caller: string,
  edges: ConvKanEdges,
  window: Omit<ConvKanLayerOptions, keyof ConvKanEdges>,
): Module {
  const { key, dimensions = 2, inputs, outputs, groups = 1 } = window;
  requireChannels(caller, inputs, outputs, groups);
  const filter: Filter = { ...window, groups, bias: false };
  const [basisKey, baseKey] = split(key);
  const normsInput = edges.basis === 'radial';
  const baseActivation = activation(edges.baseActivation ?? 'identity');

  return build((hold) => {
    const basis = hold(basisSum(edges, { ...filter, key: basisKey }));
    const base = edges.baseActivation ? hold(conv({ ...filter, key: baseKey })) : undefined;
    const norm = hold(normalization(edges.norm, normsInput ? inputs : outputs));
    const last = activationLayer(edges.activation);

    return defineModule({ basis, base, norm, activation: last }, (x, { training }) => {
      requireImages(caller, x, dimensions, inputs);
      const normalize = (h: tf.Tensor): tf.Tensor => {
        if (edges.norm === 'instance' && h.shape.slice(1, -1).every((length) => length === 1)) {
          throw new ThalwegError(
            `${caller}: ${describeValue(x)} leaves one position, which instance norm would set to 0. Use a larger input, or another norm.`,
          );
        }
        return norm.forward(h, { training });
      };
      const curves = basis.forward(normsInput ? normalize(x) : x);
      const sum = base ? tf.add(curves, base.forward(baseActivation(x))) : curves;
      return last.forward(normsInput ? sum : normalize(sum));
    });
  });
}

/**
 * A convolution with a learned curve in place of each weight: y = activation(norm(Σ φ(x))), summed over the window and
 * a group's channels, where φ(x) = Σⱼ cⱼ Bⱼ(x) + w b(x). Maps `[batch, ...space, inputs]` to
 * `[batch, ...space, outputs]`. Padding of zeros adds nothing to the sum.
 */
export function convKanLayer(options: ConvKanLayerOptions): Module {
  requireObject(CALLER, 'options', options);
  const { edges, rest: window } = describeEdges(CALLER, options);
  const {
    key,
    dimensions,
    inputs,
    outputs,
    kernelSize,
    stride,
    dilation,
    groups,
    padding,
    paddingMode,
    ...rest
  } = window;
  requireNoOtherOptions(CALLER, rest);
  requireKey(CALLER, key);
  return createLayer(CALLER, edges, window);
}
