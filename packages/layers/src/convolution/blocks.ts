// Residual blocks of convolutions. Each keeps the grid, and may change the channels.
import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { requireCount, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { type ActivationChoice, activationLayer, requireActivation } from '../activations.js';
import { type ConditionContext, film, requireGiven } from '../conditioning/modulation.js';
import { dropout, requireRate } from '../dropout.js';
import { defineModule } from '../module.js';
import { layerNorm, normalization } from '../norms.js';
import { type ConvOptions, conv, type SpatialOptions, spatialSettings } from './conv.js';
import { requireImages } from './window.js';

/** The options of {@link residualConvBlock}. */
export interface ConvBlockOptions extends SpatialOptions, Pick<ConvOptions, 'key' | 'inputs'> {
  /** Default: `inputs`. */
  outputs?: number;
  /** Default 3, and 7 for ConvNeXt. */
  kernelSize?: ConvOptions['kernelSize'];
  /** The length of the context's `condition`, which modulates the block by `film`. Default 0, for none. */
  conditions?: number;
  /** Default `silu`, and `gelu` for ConvNeXt. */
  activation?: ActivationChoice;
  /** The rate of dropout before the last convolution. Default 0. */
  dropout?: number;
}

/** The options of {@link convNextBlock}. */
export interface ConvNextBlockOptions extends ConvBlockOptions {
  /** The hidden layer is so many times as wide as the output. Default 4. */
  expansion?: number;
}

type Settings = Required<ConvBlockOptions>;

/** The stages of a block's branch in order, by the names of their parameters. */
type Branch = Readonly<Record<string, Module<ConditionContext> | undefined>>;

function settingsOf(
  caller: string,
  options: ConvBlockOptions,
  defaults: Pick<Settings, 'activation' | 'kernelSize'>,
): Settings {
  const {
    inputs,
    outputs = inputs,
    conditions = 0,
    activation = defaults.activation,
    dropout = 0,
    ...rest
  } = options;
  const spatial = spatialSettings(caller, rest, defaults.kernelSize);
  requirePositiveCount(caller, { inputs, outputs });
  requireCount(caller, { conditions });
  requireActivation(caller, { activation });
  requireRate(caller, { dropout });
  return { ...spatial, inputs, outputs, conditions, activation, dropout };
}

/** y = skip(x) + branch(x), where `skip` is a pointwise convolution if the channels change. */
function residual(caller: string, settings: Settings, branch: Branch): Module<ConditionContext> {
  const { key, dimensions, inputs, outputs, conditions } = settings;
  const skip = inputs === outputs ? undefined : conv({ key, dimensions, inputs, outputs, kernelSize: 1 });
  return defineModule<ConditionContext>({ ...branch, skip }, (x, context) => {
    requireImages(caller, x, dimensions, inputs);
    if (conditions > 0) requireGiven(caller, 'condition', context.condition, [x.shape[0], conditions]);
    const change = Object.values(branch).reduce((h, stage) => stage?.forward(h, context) ?? h, x);
    return tf.add(skip?.forward(x) ?? x, change);
  });
}

/** The block of diffusion models: y = skip(x) + conv(φ(film(norm(conv(φ(norm(x))))))), with group norms. */
export function residualConvBlock(options: ConvBlockOptions): Module<ConditionContext> {
  const settings = settingsOf('residualConvBlock', { ...options }, { activation: 'silu', kernelSize: 3 });
  const { key, inputs, outputs, conditions, activation, dropout: rate, ...spatial } = settings;
  const keys = split(key, 4);
  return residual(
    'residualConvBlock',
    { ...settings, key: keys[0] },
    {
      firstNorm: normalization('group', inputs),
      firstActivation: activationLayer(activation),
      first: conv({ ...spatial, key: keys[1], inputs, outputs }),
      secondNorm: normalization('group', outputs),
      film: conditions > 0 ? film({ key: keys[2], channels: outputs, conditions }) : undefined,
      secondActivation: activationLayer(activation),
      dropout: dropout({ rate }),
      second: conv({ ...spatial, key: keys[3], inputs: outputs, outputs }),
    },
  );
}

/** y = skip(x) + contract(φ(expand(film(layerNorm(depthwise(x)))))), where `expand` and `contract` are pointwise. */
export function convNextBlock(options: ConvNextBlockOptions): Module<ConditionContext> {
  const { expansion = 4, ...rest } = { ...options };
  requirePositiveCount('convNextBlock', { expansion });
  const settings = settingsOf('convNextBlock', rest, { activation: 'gelu', kernelSize: 7 });
  const { key, inputs, outputs, conditions, activation, dropout: rate, ...spatial } = settings;
  const keys = split(key, 5);
  const [pointwise, hidden] = [{ dimensions: spatial.dimensions, kernelSize: 1 }, expansion * outputs];
  return residual(
    'convNextBlock',
    { ...settings, key: keys[0] },
    {
      depthwise: conv({ ...spatial, key: keys[1], inputs, outputs: inputs, groups: inputs }),
      norm: layerNorm({ features: inputs, epsilon: 1e-6 }),
      film: conditions > 0 ? film({ key: keys[2], channels: inputs, conditions }) : undefined,
      expand: conv({ ...pointwise, key: keys[3], inputs, outputs: hidden }),
      activation: activationLayer(activation),
      dropout: dropout({ rate }),
      contract: conv({ ...pointwise, key: keys[4], inputs: hidden, outputs }),
    },
  );
}
