import { range } from '../numeric/rows.js';
import { diagonal } from '../numeric/triangular.js';
import { component, type Mixture, scaleWeights } from './mixture.js';

const DEVIATION = 2;

/** Adds N(0, 4I) with the weight of half a row, for what none of `rowCount` whitened rows has shown. */
export function withTails(mixture: Mixture, rowCount: number): Mixture {
  const width = mixture[0].mean.length;
  const weight = 0.5 / rowCount;
  const broad = component(weight, new Float64Array(width), diagonal(range(width).map(() => DEVIATION)));
  return [...scaleWeights(mixture, 1 - weight), broad];
}
