import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type ForwardContext, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { type ConvOptions, conv, type SpatialOptions, spatialSettings } from '../convolution/conv.js';
import { resize } from '../convolution/resize.js';
import { requireImages, spatialSize } from '../convolution/window.js';
import { defineModule } from '../module.js';
import { groupNorm } from '../norms.js';

/** The options of {@link spade}. */
export interface SpadeOptions extends SpatialOptions, Pick<ConvOptions, 'key' | 'kernelSize'> {
  channels: number;
  /** The channels of `field`. */
  fieldChannels: number;
  /** The channels between the field and γ and β. Default 128. */
  hidden?: number;
  /** Of the group norm. Default: one for each channel. */
  groups?: number;
  /** Whether there is a γ. Without it the field can only add to x. Default true. */
  scale?: boolean;
}

/** The context of a module that reads a field over space. */
export type FieldContext = ForwardContext & Pick<Conditioning, 'field'>;

/**
 * Spatially adaptive normalisation: y = groupNorm(x) (1 + γ) + β, where [γ, β] = `projection`(relu(`shared`(field))) are
 * two convolutions. A `field` on another grid than x's is first resized linearly.
 */
export function spade(options: SpadeOptions): Module<FieldContext> {
  const {
    channels,
    fieldChannels,
    hidden = 128,
    groups = channels,
    scale = true,
    ...rest
  } = {
    ...options,
  };
  requirePositiveCount('spade', { channels, fieldChannels, hidden, groups });
  requireBoolean('spade', { scale });
  const { key, ...spatial } = spatialSettings('spade', rest, 3);
  const norm = groupNorm({ features: channels, groups, affine: false });
  const [sharedKey, projectionKey] = split(key);
  const shared = conv({ ...spatial, key: sharedKey, inputs: fieldChannels, outputs: hidden });
  const projection = conv({
    ...spatial,
    key: projectionKey,
    inputs: hidden,
    outputs: (scale ? 2 : 1) * channels,
  });
  const paddingMode = spatial.paddingMode === 'periodic' ? 'periodic' : 'replicate';

  return defineModule<FieldContext>({ norm, shared, projection }, (x, { field }) => {
    requireImages('spade', x, spatial.dimensions, channels, 'channels');
    const isField = field instanceof tf.Tensor && field.dtype === 'float32' && field.rank === x.rank;
    if (!(isField && field.shape[0] === x.shape[0] && field.shape.at(-1) === fieldChannels)) {
      throw new ThalwegError(
        `spade: for ${describeValue(x)}, field must be float32 of shape [${x.shape[0]}, ...grid, ${fieldChannels}], got ${describeValue(field)}. Call forward(x, { field }).`,
      );
    }
    const resized = resize(field, spatialSize(x), { method: 'linear', paddingMode });
    const modulation = projection.forward(tf.relu(shared.forward(resized)));
    if (!scale) return tf.add(norm.forward(x), modulation);
    const [gamma, beta] = tf.split(modulation, 2, x.rank - 1);
    return tf.add(tf.mul(norm.forward(x), tf.add(gamma, 1)), beta);
  });
}
