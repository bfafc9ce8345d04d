import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { mapTree, scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { type ChannelFlow, flowIn, prepareChannel } from './channel.js';
import { parametersOf } from './methods.js';
import type { Scheme } from './scheme.js';

/** The depth, width and speeds of a discharge, `[reaches]` or `[reaches, steps]`, in Muskingum-Cunge's channels. */
export function channelFlow(scheme: Scheme, discharge: tf.Tensor): ChannelFlow {
  if (scheme?.method !== 'muskingum-cunge')
    throw new ThalwegError('channelFlow: expected a scheme with channels. Make one with muskingumCunge.');
  if (!(discharge instanceof tf.Tensor) || ![1, 2].includes(discharge.rank)) {
    throw new ThalwegError(
      `channelFlow: expected a discharge of shape [reaches] or [reaches, steps], got ${describeValue(discharge)}.`,
    );
  }
  return scoped(() => {
    const channel = prepareChannel(parametersOf('channelFlow', scheme, { count: discharge.shape[0] }));
    return flowIn(discharge.rank === 1 ? channel : mapTree((x) => tf.expandDims(x, 1), channel), discharge);
  });
}
