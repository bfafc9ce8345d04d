import { sum } from '@thalweg/core/internal';
import type { Safetensors } from '@thalweg/data';
import type { ModelFile } from '../model-file.js';
import { hasPositiveDiagonal } from '../numeric/triangular.js';
import { type Component, component } from './component.js';
import type { Mixture } from './mixture.js';

export function mixtureTensors(mixture: Mixture): Safetensors['tensors'] {
  const [size, width] = [mixture.length, mixture[0].mean.length];
  const stacked = (shape: readonly number[], of: (part: Component) => Iterable<number>) => ({
    shape: [size, ...shape],
    values: Float64Array.from(mixture.flatMap((part) => [...of(part)])),
  });
  const chances = mixture[0].chances.map(({ length }, j) => [
    `mixture.chances.${j}`,
    stacked([length], (part) => part.chances[j]),
  ]);
  return {
    'mixture.weights': stacked([], ({ weight }) => [weight]),
    'mixture.means': stacked([width], ({ mean }) => mean),
    'mixture.factors': stacked([width, width], ({ factor }) => factor),
    ...Object.fromEntries(chances),
  };
}

function isDistribution(shares: Float64Array): boolean {
  return shares.every((share) => share > 0) && Math.abs(sum(shares) - 1) < 1e-9;
}

/** A mixture of `size` components, over `width` numbers and columns of so many categories. */
export function readMixture(
  file: ModelFile,
  size: number,
  width: number,
  levelCounts: readonly number[],
): Mixture {
  const stacked = (name: string, shape: readonly number[]): ((k: number) => Float64Array) => {
    const values = Float64Array.from(file.tensor(`mixture.${name}`, [size, ...shape]));
    return (k) => values.slice((k * values.length) / size, ((k + 1) * values.length) / size);
  };
  const weights = Float64Array.from(file.tensor('mixture.weights', [size]));
  const [mean, factor] = [stacked('means', [width]), stacked('factors', [width, width])];
  const columns = levelCounts.map((count, j) => stacked(`chances.${j}`, [count]));
  const mixture = Array.from(weights, (weight, k) =>
    component(
      weight,
      mean(k),
      factor(k),
      columns.map((chances) => chances(k)),
    ),
  );
  const isSound = (part: Component): boolean =>
    hasPositiveDiagonal(part.factor, width) && part.chances.every(isDistribution);
  if (isDistribution(weights) && mixture.every(isSound)) return mixture;
  throw file.damaged('its mixture is not a density');
}
