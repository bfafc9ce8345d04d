// What the workloads on spline KANs share. Their arrays have our layout, and the peer rearranges them.
import * as tf from '@tensorflow/tfjs-core';
import { type KanLayer, restoreLayer } from '@thalweg/kan';
import { compile } from '@thalweg/tensor';
import { close } from './agreement.js';
import { type Arrays, normalArray } from './arrays.js';
import type { Tensors } from './energies.js';
import { defineWorkload, type Workload } from './workload.js';

const DEGREE = 3;

export const TRAINED = ['coefficients', 'baseWeight', 'splineScale'] as const;

/** The trained tensors of each layer, with the layer's number after the name. */
export function splineWeights(widths: readonly number[], intervals: number): Arrays {
  const entries = widths.slice(1).flatMap((outputs, l) => {
    const [inputs, seed] = [widths[l], 10 * (l + 1)];
    const deviation = 1 / Math.sqrt(3 * inputs);
    return [
      [`coefficients${l}`, normalArray(seed, [inputs, intervals + DEGREE, outputs], 0.1)],
      [`baseWeight${l}`, normalArray(seed + 1, [inputs, outputs], deviation)],
      [`splineScale${l}`, normalArray(seed + 2, [inputs, outputs], deviation)],
    ];
  });
  return Object.fromEntries(entries);
}

/** Cubic layers on even grids over [−1, 1]. */
export function splineLayers(weights: Tensors): KanLayer[] {
  return Array.from({ length: Object.keys(weights).length / TRAINED.length }, (_, l) => {
    const [inputs, size, outputs] = weights[`coefficients${l}`].shape;
    const intervals = size - DEGREE;
    const knots = Array.from({ length: size + DEGREE + 1 }, (_, j) => (2 * (j - DEGREE)) / intervals - 1);
    const trained = Object.fromEntries(TRAINED.map((name) => [name, weights[`${name}${l}`]]));
    const grid = tf.tile(tf.tensor2d([knots]), [inputs, 1]);
    return restoreLayer({ kind: 'spline', frozen: [], inputs, outputs, intervals }, { grid, ...trained });
  });
}

export function forwardWorkload(intervals: number, target: number): Workload {
  return defineWorkload({
    work: `a spline layer 784→64, batch 256, ${intervals} intervals`,
    peers: { 'efficient-kan': target },
    settings: {},
    inputs: () => ({ batch: normalArray(1, [256, 784], 0.5), ...splineWeights([784, 64], intervals) }),
    prepare({ batch, ...weights }) {
      const forward = compile(splineLayers(weights)[0].forward);
      return { run: () => ({ outputs: forward(batch).dataSync() }) };
    },
    agree: { outputs: close(1e-5) },
  });
}
