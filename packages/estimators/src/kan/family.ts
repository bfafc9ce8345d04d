// All that differs between a KAN of splines and one of circuits.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { type Kan, type KanLayer, kan, type LayerChoice } from '@thalweg/kan';
import type { ActivationName } from '@thalweg/layers';
import { foldIn, normal, scoped } from '@thalweg/tensor';
import type { Schema } from '../settings.js';
import {
  type KanSettings,
  type QuantumSettings,
  quantumSchema,
  type SplineSettings,
  splineSchema,
} from './settings.js';

export interface Family<S extends KanSettings = KanSettings> {
  readonly schema: Schema<S>;
  readonly title: string;
  /** The setting, and the field of a layer's description, that says how much detail a curve can hold. */
  readonly sizeName: 'intervals' | 'repetitions';
  /** The size of layer `l` where that setting is `auto`. */
  autoSize(l: number, inputs: number): number;
  /** The sizes that refinement goes through, up to `last` if it is given. `extend` leads from each to the next. */
  ladder(model: S['model'], last?: number): readonly number[];
  layer(model: S['model'], size: number, baseActivation: ActivationName): LayerChoice;
  /** Changes a new layer's weights, where the library's own start would be far from outputs of unit scale. */
  start?(key: Key, layer: KanLayer): void;
  /** How far the layer's curves are from their base terms, as −2 log prior. */
  roughness(layer: KanLayer, isFirst: boolean): tf.Tensor;
}

const squares = (x: tf.Tensor, axes?: number[]): tf.Tensor => tf.sum(tf.square(x), axes);

/** The sum of the squared second differences of `[inputs, size, outputs]` coefficients. */
export function bends(coefficients: tf.Tensor): tf.Tensor {
  const count = (coefficients.shape[1] as number) - 2;
  const from = (j: number): tf.Tensor => tf.slice(coefficients, [0, j, 0], [-1, count, -1]);
  return count > 0 ? squares(tf.sub(tf.add(from(0), from(2)), tf.mul(2, from(1)))) : tf.scalar(0);
}

/** Σᵢ ‖xᵢ‖ over the inputs, which takes an input of no use out altogether. */
const groupNorms = (squared: tf.Tensor): tf.Tensor => tf.sum(tf.sqrt(tf.add(squared, 1e-6)));

/** Of the coefficients' squares, their second differences' squares, and the inputs' norms. */
const SPLINE_PRIOR = { size: 2, bends: 10, inputs: 8 };

const INTERVALS = [3, 5, 10, 20, 40, 80, 160];

export const splines: Family<SplineSettings> = {
  schema: splineSchema,
  title: 'A Kolmogorov–Arnold network',
  sizeName: 'intervals',
  autoSize: (l, inputs) => (l === 0 && inputs <= 50 ? 15 : 5),
  ladder: (_, last) => (last ? [...INTERVALS.filter((size) => size < last), last] : INTERVALS),
  layer: ({ degree, gridAdaptivity }, intervals, baseActivation) => ({
    intervals,
    degree,
    baseActivation,
    gridUniformity: 1 - gridAdaptivity,
    standaloneScale: false,
    range: [-3, 3],
    initialNoise: 0,
  }),
  roughness({ parameters: { coefficients } }, isFirst) {
    const perInput = squares(coefficients, [1, 2]);
    const terms = [
      tf.mul(SPLINE_PRIOR.size, tf.sum(perInput)),
      tf.mul(SPLINE_PRIOR.bends, bends(coefficients)),
    ];
    if (isFirst) terms.push(tf.mul(SPLINE_PRIOR.inputs, groupNorms(perInput)));
    return tf.addN(terms);
  },
};

/** Of the readouts' squared weights, the squared angles, and the inputs' norms. */
const QUANTUM_PRIOR = { size: 5, angles: 1, inputs: 5 };

export const circuits: Family<QuantumSettings> = {
  schema: quantumSchema,
  title: 'A quantum-inspired Kolmogorov–Arnold network',
  sizeName: 'repetitions',
  autoSize: () => 3,
  ladder: ({ circuit }, last) => (last || circuit === 'real' ? [last ?? 3] : [3, 5, 9]),
  layer: ({ circuit, measurement }, repetitions, baseActivation) => ({
    kind: 'quantum',
    circuit,
    repetitions,
    measurement,
    baseActivation,
    postWeight: true,
    postBias: true,
  }),
  start(key, { inputs, parameters }) {
    const scales = { baseWeight: 0.6 / Math.sqrt(inputs), postWeight: 0.3 / Math.sqrt(inputs), angles: 0.3 };
    for (const [i, [name, scale]] of Object.entries(scales).entries())
      parameters[name].assign(tf.mul(normal(foldIn(key, i), parameters[name].shape), scale));
  },
  roughness({ parameters: { postWeight, angles } }, isFirst) {
    const perInput = squares(postWeight, [1]);
    return tf.addN([
      tf.mul(QUANTUM_PRIOR.size, tf.sum(perInput)),
      tf.mul(QUANTUM_PRIOR.angles, squares(angles)),
      ...(isFirst ? [tf.mul(QUANTUM_PRIOR.inputs, groupNorms(perInput))] : []),
    ]);
  },
};

/** The size in a model's settings, or in a layer's description. */
export function sizeIn({ sizeName }: Family, holder: object): number | undefined {
  const size = (holder as Record<string, unknown>)[sizeName];
  return typeof size === 'number' ? size : undefined;
}

/** A new network whose layers have the size `size`, or else their family's own. */
export function createKan(
  family: Family,
  key: Key,
  model: KanSettings['model'],
  widths: readonly number[],
  size: number | undefined,
): Kan {
  const layer = widths.slice(1).map((_, l) => {
    const base = model.activation !== 'auto' ? model.activation : l === 0 ? 'identity' : 'silu';
    return family.layer(model, size ?? family.autoSize(l, widths[0]), base);
  });
  const network = kan({ key, widths, layer });
  scoped(() => {
    for (const [l, one] of network.layers.entries()) family.start?.(foldIn(key, widths.length + l), one);
  });
  return network;
}
