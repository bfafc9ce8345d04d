import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireOneOf } from '@thalweg/core/internal';
import { byPlane, padAxis, sliceAxis, spreadAxis } from './axes.js';
import { type Geometry, onSequences } from './convolve.js';
import { type Planar, spreadPlanes } from './planar.js';
import { extentOf, type PerAxis, perAxis, place, requireSize, type Window } from './window.js';

const spreadVolumes: Planar = (y, kernel, [depth, ...axes], groups) => {
  const paddedLength = depth.before + depth.length + depth.after;
  const terms = tf.unstack(kernel).map((plane, tap) => {
    const planes = byPlane(y, (own) => spreadPlanes(own, plane, axes, groups));
    const spaced = spreadAxis(planes, 1, depth.stride);
    const start = tap * depth.dilation;
    return padAxis(spaced, 1, [start, paddedLength - start - (spaced.shape[1] as number)]);
  });
  return sliceAxis(
    terms.reduce((sum, term) => tf.add(sum, term)),
    1,
    depth.before,
    depth.length,
  );
};

const BY_DIMENSIONS = [onSequences(spreadPlanes), spreadPlanes, spreadVolumes];

/** The `outputPadding` of each axis. Refuses the settings that a transposed convolution cannot have. */
export function extrasOf(
  caller: string,
  { windows, paddingMode }: Geometry,
  outputPadding: PerAxis,
): number[] {
  requireOneOf(['zeros', 'periodic'])(caller, { paddingMode });
  const isSame = windows[0].padding === 'same';
  if (paddingMode === 'periodic' && !isSame)
    throw new ThalwegError(
      `${caller}: a periodic output is stride times as long, so it needs \`padding: 'same'\`.`,
    );
  const extras = perAxis(caller, 'outputPadding', outputPadding, windows.length, 0);
  if (extras.some((extra, axis) => extra >= (isSame ? 1 : windows[axis].stride))) {
    throw new ThalwegError(
      `${caller}: outputPadding must be less than the stride, and 0 with \`padding: 'same'\`, got ${JSON.stringify(outputPadding)}.`,
    );
  }
  return extras;
}

/** The output's length, less `stride` for each input. */
export function surplus(window: Window, extra = 0): number {
  return window.padding === 'same' ? 0 : extentOf(window) - window.stride - 2 * window.padding + extra;
}

/** The adjoint of `applyKernel` with the same kernel and geometry. */
export function applyTransposed(
  caller: string,
  y: tf.Tensor,
  kernel: tf.Tensor,
  geometry: Geometry,
  extras: readonly number[],
): tf.Tensor {
  const { windows, groups, paddingMode } = geometry;
  const surpluses = windows.map((window, axis) => surplus(window, extras[axis]));
  const least = windows.map(({ stride }, axis) => Math.max(1, Math.ceil((1 - surpluses[axis]) / stride)));
  requireSize(caller, y, least, 'Use a larger input, or less padding.');

  // On a ring, the inputs that wrap round are put at the ends, and their own outputs are cut off again.
  const wraps = windows.map((window) =>
    paddingMode === 'periodic' ? Math.ceil((extentOf(window) - 1) / window.stride) : 0,
  );
  const wrapped = wraps.reduce((h, wrap, i) => padAxis(h, i + 1, [wrap, wrap], 'periodic'), y);
  const axes = windows.map((window, i) => place(window, wrapped.shape[i + 1] * window.stride + surpluses[i]));
  return axes.reduce(
    (x, { stride, length }, i) => sliceAxis(x, i + 1, wraps[i] * stride, length - 2 * wraps[i] * stride),
    BY_DIMENSIONS[windows.length - 1](wrapped, kernel, axes, groups),
  );
}
