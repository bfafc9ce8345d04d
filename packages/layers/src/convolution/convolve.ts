import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { asPlane, byPlane, PADDING_MODES, type PaddingMode, padAxis, take } from './axes.js';
import { convolvePlanes, type Planar, UNIT_AXIS } from './planar.js';
import {
  channelsOf,
  type Padding,
  type PerAxis,
  placeOn,
  requireImages,
  type Window,
  windowsOf,
} from './window.js';

/** The options of {@link convolve}. */
export interface ConvolveOptions {
  /** Default 1. */
  stride?: PerAxis;
  /** The distance between the kernel's taps. Default 1. */
  dilation?: PerAxis;
  /** Channels are cut into this many consecutive groups, which do not mix. Default 1. */
  groups?: number;
  /** Default `same`. */
  padding?: Padding;
  /** Default `zeros`. */
  paddingMode?: PaddingMode;
}

/** Checked options. */
export interface Geometry {
  readonly windows: readonly Window[];
  readonly groups: number;
  readonly paddingMode: PaddingMode;
}

export function geometryOf(
  caller: string,
  dimensions: number,
  kernelSize: PerAxis,
  { stride, dilation, padding, groups = 1, paddingMode = 'zeros', ...rest }: ConvolveOptions,
): Geometry {
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { groups });
  requireOneOf(PADDING_MODES)(caller, { paddingMode });
  const windows = windowsOf(caller, dimensions, { kernelSize, stride, dilation, padding });
  return { windows, groups, paddingMode };
}

const MOST_SUGGESTED = 1024;

export function requireGroups(caller: string, groups: number, inputs: number, outputs: number): void {
  if (inputs % groups === 0 && outputs % groups === 0) return;
  const divisors = Array.from({ length: Math.min(inputs, outputs, MOST_SUGGESTED) }, (_, i) => i + 1).filter(
    (n) => inputs % n === 0 && outputs % n === 0,
  );
  throw new ThalwegError(
    `${caller}: groups must divide both the ${inputs} input channels and the ${outputs} output channels, got ${groups}. Change the channels, or use groups of ${divisors.join(' or ')}.`,
  );
}

/** A planar operation on sequences. */
export function onSequences(planar: Planar): Planar {
  return (x, kernel, axes, groups) =>
    asPlane(x, (planes) =>
      planar(planes, tf.reshape(kernel, [1, ...kernel.shape]), [UNIT_AXIS, ...axes], groups),
    );
}

/** Each plane of the kernel meets its own planes of the volume, and the results add up. */
const convolveVolumes: Planar = (x, kernel, [depth, ...axes], groups) => {
  const padded = padAxis(x, 1, [depth.before, depth.after]);
  const terms = tf.unstack(kernel).map((plane, tap) => {
    const positions = Array.from({ length: depth.count }, (_, i) => i * depth.stride + tap * depth.dilation);
    return byPlane(take(padded, 1, positions), (planes) => convolvePlanes(planes, plane, axes, groups));
  });
  return terms.reduce((sum, term) => tf.add(sum, term));
};

const BY_DIMENSIONS = [onSequences(convolvePlanes), convolvePlanes, convolveVolumes];

/** `convolve`, for arguments whose ranks and channels are checked. */
export function applyKernel(caller: string, x: tf.Tensor, kernel: tf.Tensor, geometry: Geometry): tf.Tensor {
  const { windows, groups, paddingMode } = geometry;
  const run = BY_DIMENSIONS[windows.length - 1];
  const axes = placeOn(caller, x, windows);
  if (paddingMode === 'zeros') return run(x, kernel, axes, groups);
  const padded = axes.reduce((y, { before, after }, i) => padAxis(y, i + 1, [before, after], paddingMode), x);
  const inside = axes.map((axis, i) => ({ ...axis, length: padded.shape[i + 1], before: 0, after: 0 }));
  return run(padded, kernel, inside, groups);
}

/**
 * y[i, o] = Σₖ Σ꜀ x[i · stride + k · dilation − padding, c] kernel[k, c, o], in 1, 2 or 3 dimensions. `x` is
 * `[batch, ...space, inputs]` and `kernel` is `[...kernelSize, inputs / groups, outputs]`. The kernel is not flipped.
 */
export function convolve(x: tf.Tensor, kernel: tf.Tensor, options: ConvolveOptions = {}): tf.Tensor {
  if (!(kernel instanceof tf.Tensor && kernel.dtype === 'float32' && kernel.size > 0) || kernel.rank < 3) {
    throw new ThalwegError(
      `convolve: expected a float32 kernel of shape [...kernelSize, inputs / groups, outputs], got ${describeValue(kernel)}.`,
    );
  }
  const geometry = geometryOf('convolve', kernel.rank - 2, kernel.shape.slice(0, -2), options);
  requireImages('convolve', x, kernel.rank - 2);
  requireGroups('convolve', geometry.groups, channelsOf(x), channelsOf(kernel));
  const needed = kernel.shape.with(-2, channelsOf(x) / geometry.groups);
  if (!tf.util.arraysEqual(needed, kernel.shape)) {
    throw new ThalwegError(
      `convolve: for ${describeValue(x)} with \`groups: ${geometry.groups}\` the kernel must be [${needed.join(', ')}], got ${describeValue(kernel)}.`,
    );
  }
  return tf.tidy(() => applyKernel('convolve', x, kernel, geometry));
}
