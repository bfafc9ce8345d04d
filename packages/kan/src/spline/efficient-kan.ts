import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { decodeSafetensors, type Safetensors } from '@thalweg/data';
import { build } from '../build.js';
import { toTensor } from '../files/stored.js';
import { kanFromLayers } from '../network/kan.js';
import type { Kan } from '../network/network.js';
import type { SplineDescription } from './description.js';
import { restoreSplineLayer, type SplineLayer } from './layer.js';

/** What the weights do not say. The defaults are those of `splineLayer`, and of efficient-kan. */
export type LoadEfficientKanOptions = Partial<
  Pick<SplineDescription, 'baseActivation' | 'gridUniformity' | 'gridMargin' | 'frozen'>
>;

const CALLER = 'loadEfficientKan';
const NAMES = ['grid', 'base_weight', 'spline_weight', 'spline_scaler'];

/** What the names of each layer's tensors start with. */
function prefixesOf(names: readonly string[]): string[] {
  const prefixes: string[] = [];
  while (names.some((name) => name.startsWith(`layers.${prefixes.length}.`))) {
    prefixes.push(`layers.${prefixes.length}.`);
  }
  if (prefixes.length === 0) prefixes.push('');
  const known = new Set(prefixes.flatMap((prefix) => NAMES.map((name) => prefix + name)));
  const extra = names.find((name) => !known.has(name));
  if (extra === undefined) return prefixes;
  throw new ThalwegError(
    `${CALLER}: expected tensors with names such as layers.0.spline_weight, got ${JSON.stringify(extra)}. ` +
      'Save the state_dict() of the KAN or the KANLinear itself.',
  );
}

function readLayer(
  tensors: Safetensors['tensors'],
  prefix: string,
  width: number | null,
  options: LoadEfficientKanOptions,
): SplineLayer {
  const read = (name: string, shape: (number | null)[]): tf.Tensor =>
    toTensor(CALLER, tensors, prefix + name, shape);
  const weight = read('spline_weight', [null, width, null]);
  const [outputs, inputs, size] = weight.shape;
  const grid = read('grid', [inputs, null]);
  const degree = (grid.shape[1] as number) - size - 1;
  if (degree < 0 || degree >= size) {
    throw new ThalwegError(
      `${CALLER}: ${prefix}grid must have ${size + 1} to ${2 * size} knots for ${size} coefficients, got ${grid.shape[1]}.`,
    );
  }
  const perEdge = (name: string): tf.Tensor => tf.transpose(read(name, [outputs, inputs]));
  const standaloneScale = Object.hasOwn(tensors, `${prefix}spline_scaler`);
  return restoreSplineLayer(
    { ...options, inputs, outputs, intervals: size - degree, degree, standaloneScale },
    {
      grid,
      coefficients: tf.transpose(weight, [1, 2, 0]),
      baseWeight: perEdge('base_weight'),
      ...(standaloneScale && { splineScale: perEdge('spline_scaler') }),
    },
  );
}

/** The network whose `state_dict()`, of efficient-kan's `KAN` or `KANLinear`, is saved as safetensors in `bytes`. */
export function loadEfficientKan(bytes: Uint8Array, options: LoadEfficientKanOptions = {}): Kan {
  const { baseActivation, gridUniformity, gridMargin, frozen, ...rest } = options;
  requireNoOtherOptions(CALLER, rest);
  const settings = { baseActivation, gridUniformity, gridMargin, frozen };
  const { tensors } = decodeSafetensors(bytes, { name: CALLER });
  return build((hold) => {
    const layers: SplineLayer[] = [];
    for (const prefix of prefixesOf(Object.keys(tensors))) {
      layers.push(hold(readLayer(tensors, prefix, layers.at(-1)?.outputs ?? null, settings)));
    }
    return kanFromLayers(layers);
  });
}
