import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { requireWidths } from '../mlp.js';
import { defineModule, parameter } from '../module.js';
import { cubicCurve, type PreActivations } from './curve.js';

/** The options of {@link trainableBezier}. */
export interface TrainableBezierOptions extends PreActivations {
  /** The length of the last axis, for a curve per channel; or a shape, for a curve at each of its positions. */
  features: number | readonly number[];
  /** Where the control points start. Default [0, 0.25, 0.75, 1]. */
  points?: readonly number[];
}

const NAME = 'trainableBezier';

/** B(σ(x)), a cubic Bézier curve whose control points `p0` to `p3` are learned. It keeps the shape `[..., features]`. */
export function trainableBezier({
  features,
  points = [0, 0.25, 0.75, 1],
  ...rest
}: TrainableBezierOptions): Module {
  const curve = cubicCurve(NAME, rest);
  if (Array.isArray(features)) requireWidths(NAME, { features });
  else requirePositiveCount(NAME, { features });
  if (!(Array.isArray(points) && points.length === 4 && points.every(Number.isFinite))) {
    throw new ThalwegError(`${NAME}: points must be four finite numbers, got ${JSON.stringify(points)}.`);
  }
  const shape = [features].flat();
  const [p0, p1, p2, p3] = points.map((value) => parameter(() => tf.fill(shape, value, 'float32')));
  return defineModule({ p0, p1, p2, p3 }, (x) => {
    if (x?.dtype === 'float32' && tf.util.arraysEqual(x.shape.slice(x.rank - shape.length), shape)) {
      return curve(x, [p0, p1, p2, p3]);
    }
    throw new ThalwegError(
      `${NAME}: expected float32 of shape [..., ${shape.join(', ')}], got ${describeValue(x)}. Change \`features\`.`,
    );
  });
}
