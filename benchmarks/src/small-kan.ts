// Small spline KANs, fitted to many digits by Levenberg-Marquardt.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { type FunctionData, functionData } from '@thalweg/data';
import { type Kan, kan, type Width } from '@thalweg/kan';
import { foldIn, scoped } from '@thalweg/tensor';
import { type LevenbergMarquardtOptions, levenbergMarquardt } from '@thalweg/train';

export type Examples = { readonly x: tf.Tensor; readonly y: tf.Tensor };

type Stop = Pick<LevenbergMarquardtOptions, 'steps' | 'damping' | 'targetLoss' | 'lossTolerance'>;

export function toyRows(): FunctionData {
  return functionData((x, y) => Math.exp(Math.sin(Math.PI * x) + y * y), {
    ranges: { x: [-1, 1], y: [-1, 1] },
  });
}

export function rmseOf(network: Kan, { x, y }: Examples): number {
  return scoped(() => Math.sqrt(tf.mean(tf.squaredDifference(network.forward(x), y)).dataSync()[0]));
}

/** On 5 intervals. The hidden values move far at first, so their grids start wide. */
export function smallKan(key: Key, widths: readonly Width[]): Kan {
  const common = { gridUniformity: 1, standaloneScale: false };
  const hidden = { ...common, range: [-3, 3], baseActivation: 'identity' } as const;
  return kan({ key, widths, layer: widths.slice(1).map((_, l) => (l === 0 ? common : hidden)) });
}

/** Gives the mean squared error. */
export async function solve({ forward, parameters }: Kan, data: Examples, stop: Stop): Promise<number> {
  return (await levenbergMarquardt(({ x, y }) => tf.sub(forward(x), y), { parameters, data, ...stop })).loss;
}

/** [2,1,1] on 5 intervals and 200 rows, from a new start if it sticks; then on 20 intervals and every row. */
export async function fitToy(key: Key, data: Examples, rmse: number): Promise<Kan> {
  const few = { x: tf.slice(data.x, 0, 200), y: tf.slice(data.y, 0, 200) };
  try {
    for (let attempt = 0; attempt < 10; attempt++) {
      using coarse = smallKan(foldIn(key, attempt), [2, 1, 1]);
      if ((await solve(coarse, few, { steps: 30, targetLoss: 1e-4 })) > 1e-3) continue;
      const network = coarse.extend(20);
      network.updateGrid(data.x);
      await solve(network, data, { steps: 20, damping: 1e-6, targetLoss: rmse ** 2, lossTolerance: 0.01 });
      return network;
    }
    throw new Error('fitToy: ten starts in a row stuck.');
  } finally {
    tf.dispose(few);
  }
}
