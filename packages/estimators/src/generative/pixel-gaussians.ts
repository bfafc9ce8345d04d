// The baseline for images: for each class, a Gaussian for each pixel by itself.

import { mean } from '@thalweg/core/internal';
import { HALF_LOG_TAU } from '../mixture/component.js';
import { normals } from '../numeric/random.js';
import type { Examples, Source } from './domain.js';

/** Each `[classes, size]`. */
export interface PixelGaussians {
  readonly means: Float32Array;
  readonly deviations: Float32Array;
}

/** Each variance is drawn towards the mean of them all, as if by one more image. `least` is added to it. */
export function fitPixelGaussians(
  { count, values, conditions }: Examples,
  classes: number,
  least: number,
): PixelGaussians {
  const size = values.length / count;
  const counts = new Float64Array(classes);
  const [sums, squares] = [new Float64Array(classes * size), new Float64Array(classes * size)];
  for (let row = 0; row < count; row++) {
    const label = conditions[row] ?? 0;
    counts[label]++;
    for (let j = 0; j < size; j++) {
      sums[label * size + j] += values[row * size + j];
      squares[label * size + j] += values[row * size + j] ** 2;
    }
  }
  const countAt = (at: number): number => counts[Math.floor(at / size)];
  const means = sums.map((total, at) => total / countAt(at));
  const variances = squares.map((total, at) => Math.max(0, total / countAt(at) - means[at] ** 2));
  const usual = mean(variances);
  return {
    means: Float32Array.from(means),
    deviations: Float32Array.from(variances, (variance, at) =>
      Math.sqrt((countAt(at) * variance + usual) / (countAt(at) + 1) + least),
    ),
  };
}

export function pixelSource({ means, deviations }: PixelGaussians, size: number): Source {
  const indexOf = (conditions: Float32Array, at: number): number =>
    (conditions[Math.floor(at / size)] ?? 0) * size + (at % size);
  return {
    chunkRows: 32,
    draw: (key, { count, conditions }) =>
      normals(key, count * size).map(
        (z, at) => means[indexOf(conditions, at)] + deviations[indexOf(conditions, at)] * z,
      ),
    logDensity({ count, values, conditions }) {
      const logs = new Float64Array(count);
      for (let at = 0; at < values.length; at++) {
        const i = indexOf(conditions, at);
        const z = (values[at] - means[i]) / deviations[i];
        logs[Math.floor(at / size)] -= 0.5 * z * z + Math.log(deviations[i]) + HALF_LOG_TAU;
      }
      return logs;
    },
  };
}
