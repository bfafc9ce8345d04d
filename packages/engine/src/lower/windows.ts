import type * as tf from '@tensorflow/tfjs-core';
import { sizeOf } from '../graph/layout.js';
import { UNIT_AXIS, type WindowAxis, type Windows } from '../graph/windows.js';

const PADDING_BEFORE = { Depth: 'front', Height: 'top', Width: 'left' } as const;

/** As `isAddressable` in kernels/vm/windows.h, with room for the mirror image and for Winograd's wider patches. */
function isAddressable({ before, ...axis }: WindowAxis, channels: number): boolean {
  const reach = axis.count * axis.stride + (axis.taps + 3) * axis.dilation + Math.abs(before) + axis.length;
  const areCounts = Object.values(axis).every((n) => Number.isInteger(n) && n > 0);
  return areCounts && Number.isInteger(before) && reach * channels < 2 ** 30;
}

/** The windows of a tfjs convolution or pooling, or undefined if the kernels cannot take them. */
export function windowsOf(
  given: tf.backend_util.Conv2DInfo | tf.backend_util.Conv3DInfo,
): Windows | undefined {
  const info = given as tf.backend_util.Conv3DInfo;
  const axes = (['Depth', 'Height', 'Width'] as const).map((name) =>
    `in${name}` in info
      ? {
          length: info[`in${name}`],
          count: info[`out${name}`],
          taps: info[`filter${name}`],
          stride: info[`stride${name}`],
          dilation: info[`dilation${name}`],
          before: info.padInfo[PADDING_BEFORE[name]],
        }
      : UNIT_AXIS,
  );
  const { batchSize: batch, inChannels: channels, outChannels: outputs } = info;
  const widest = Math.max(channels, outputs);
  const patch = widest * sizeOf(axes.map(({ taps }) => taps));
  const fits = batch * channels * outputs > 0 && patch < 2 ** 31;
  return fits && axes.every((axis, i) => isAddressable(axis, i === 2 ? widest : 1))
    ? { batch, axes, channels, outputs }
    : undefined;
}
