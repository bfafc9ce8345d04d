import type { Safetensors } from '@thalweg/data';
import type { ModelFile } from '../model-file.js';
import { sum } from '../numeric/statistics.js';
import { hasPositiveDiagonal } from '../numeric/triangular.js';
import { component, type Mixture } from './mixture.js';

export function mixtureTensors(mixture: Mixture): Safetensors['tensors'] {
  const [size, width] = [mixture.length, mixture[0].mean.length];
  const joined = (part: 'mean' | 'factor'): Float64Array =>
    Float64Array.from(mixture.flatMap((one) => [...one[part]]));
  return {
    'mixture.weights': { shape: [size], values: Float64Array.from(mixture, ({ weight }) => weight) },
    'mixture.means': { shape: [size, width], values: joined('mean') },
    'mixture.factors': { shape: [size, width, width], values: joined('factor') },
  };
}

export function readMixture(file: ModelFile, size: number): Mixture {
  const width = file.columns.length;
  const weights = file.tensor('mixture.weights', [size]);
  const means = Float64Array.from(file.tensor('mixture.means', [size, width]));
  const factors = Float64Array.from(file.tensor('mixture.factors', [size, width, width]));
  const mixture = Array.from(weights, (weight, k) =>
    component(
      weight,
      means.slice(k * width, (k + 1) * width),
      factors.slice(k * width ** 2, (k + 1) * width ** 2),
    ),
  );
  const isSound = mixture.every(({ weight, factor }) => weight > 0 && hasPositiveDiagonal(factor, width));
  if (isSound && Math.abs(sum(weights) - 1) < 1e-9) return mixture;
  throw file.damaged('its mixture is not a density');
}
