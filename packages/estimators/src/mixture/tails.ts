import { component } from './component.js';
import { type Mixture, type Space, scaleWeights } from './mixture.js';

const DEVIATION = 2;

/**
 * Adds a component twice as wide as the data, in which all categories are equally likely. It has the weight of half a
 * row, and stands for what none of `rowCount` rows has shown.
 */
export function withTails(
  mixture: Mixture,
  rowCount: number,
  { floor, correlation, frequencies }: Space,
): Mixture {
  const weight = 0.5 / rowCount;
  const factor = correlation.map((entry) => DEVIATION * entry);
  const chances = frequencies.map((column) => column.map(() => 1 / column.length));
  return [
    ...scaleWeights(mixture, 1 - weight),
    component(weight, new Float64Array(floor.length), factor, chances),
  ];
}
