import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { basisValues } from '@thalweg/splines';
import { leastSquares, scoped } from '@thalweg/tensor';
import { build } from '../build.js';
import { requireRows } from '../check.js';
import { copyLayer } from '../kinds.js';
import type { KanLayer } from '../layer.js';
import { assembleKan, type Kan, requireKan } from '../network/network.js';
import { copyNodes } from '../network/nodes.js';
import { describeSpline, type SplineSettings } from '../spline/description.js';
import { uniformKnots } from '../spline/knots.js';
import { restoreSplineLayer, type SplineLayer } from '../spline/layer.js';
import { requireQuantum } from './description.js';
import { restoreQuantumLayer } from './layer.js';

/** The options of {@link toSplineKan} and {@link toSplineLayer}. */
export interface ToSplineOptions {
  /** Default 20. */
  intervals?: number;
  /** Default 3. */
  degree?: number;
}

/** How far a grid reaches beyond the data on each side, as a share of the data's range. */
const MARGIN = 0.05;
/** The fit is one dense least-squares problem, whose cost is cubic in this. */
const MOST_INTERVALS = 500;

function rangesOf(caller: string, x: tf.Tensor): [low: number, high: number][] {
  if (!x.dataSync().every(Number.isFinite)) {
    throw new ThalwegError(`${caller}: the rows must be finite. Drop or fill those that are not.`);
  }
  const highs = tf.max(x, 0).dataSync();
  return Array.from(tf.min(x, 0).dataSync(), (low, i) => {
    // A constant column still needs cells that float32 can tell apart.
    const margin = Math.max(MARGIN * (highs[i] - low), 0.01, 1e-3 * Math.abs(low));
    return [low - margin, highs[i] + margin];
  });
}

/** The B-splines of a uniform grid on [0, 1], with a row for each point. Every input's grid is this one, stretched. */
function designMatrix(points: readonly number[], settings: SplineSettings): tf.Tensor {
  const { intervals, degree } = settings;
  const basis = { degree, knots: uniformKnots([0, 1], settings) };
  const rows = points.map((point) => {
    const { first, values } = basisValues(basis, point);
    return Array.from({ length: intervals + degree }, (_, j) => values[j - first] ?? 0);
  });
  return tf.tensor(rows);
}

function convertLayer(
  caller: string,
  layer: KanLayer,
  x: tf.Tensor,
  { intervals = 20, degree = 3, ...rest }: ToSplineOptions,
): SplineLayer {
  requireQuantum(caller, layer);
  requireNoOtherOptions(caller, rest);
  const { inputs, outputs, baseActivation } = layer.description;
  requireRows(caller, x, inputs, 1);
  const description = describeSpline(caller, {
    inputs,
    outputs,
    intervals,
    degree,
    baseActivation: baseActivation ?? undefined,
  });
  if (intervals > MOST_INTERVALS) {
    throw new ThalwegError(
      `${caller}: intervals can be at most ${MOST_INTERVALS}, got ${intervals}. Convert with fewer, and extend the result.`,
    );
  }
  return scoped(() => {
    const ranges = rangesOf(caller, x);
    const count = (degree + 1) * (intervals + 1);
    const points = Array.from({ length: count }, (_, j) => (j + 0.5) / count);
    // The base term and the mask carry over as they are, so only the circuits are fitted.
    const { baseWeight = tf.zeros([inputs, outputs]), mask, ...tensors } = layer.parameters;
    using circuits = restoreQuantumLayer({ ...layer.description, baseActivation: null, frozen: [] }, tensors);
    const curves = circuits.edges(
      tf.tensor(points.map((t) => ranges.map(([low, high]) => low + t * (high - low)))),
    );
    const fitted = leastSquares(designMatrix(points, description), tf.reshape(curves, [count, -1]));
    return restoreSplineLayer(description, {
      grid: tf.tensor(ranges.map((range) => uniformKnots(range, description))),
      coefficients: tf.transpose(tf.reshape(fitted, [-1, inputs, outputs]), [1, 0, 2]),
      splineScale: tf.ones([inputs, outputs]),
      baseWeight,
      mask,
    });
  });
}

/** The spline layer nearest to a quantum one, by least squares over the range of each column of the rows `x`. */
export function toSplineLayer(layer: KanLayer, x: tf.Tensor, options: ToSplineOptions = {}): SplineLayer {
  return convertLayer('toSplineLayer', layer, x, options);
}

/** A new network in which each quantum layer is a spline layer, fitted over what it reads for the rows `x`. */
export function toSplineKan(network: Kan, x: tf.Tensor, options: ToSplineOptions = {}): Kan {
  const caller = 'toSplineKan';
  requireKan(caller, network);
  requireRows(caller, x, network.inputs, 1);
  const isQuantum = ({ description }: KanLayer): boolean => description.kind === 'quantum';
  if (!network.layers.some(isQuantum)) {
    throw new ThalwegError(`${caller}: the network has no quantum layer, so there is nothing to convert.`);
  }
  return scoped(() => {
    const reads = network.activations(x);
    return build((hold) => {
      const parts = network.stages.map(({ layer, symbolic, nodes }, l) => ({
        layer: hold(isQuantum(layer) ? convertLayer(caller, layer, reads[l], options) : copyLayer(layer)),
        symbolic: symbolic && hold(copyLayer(symbolic)),
        nodes: hold(copyNodes(nodes)),
      }));
      return assembleKan(caller, parts, network);
    });
  });
}
