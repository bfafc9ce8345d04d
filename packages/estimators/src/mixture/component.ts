import { gram, invertFactor, logDeterminant } from '../numeric/triangular.js';

/**
 * w N(x; μ, L Lᵀ) Πⱼ θⱼ(cⱼ). A row holds its numbers x and then the indices c of its categories, with NaN for a gap.
 */
export interface Component {
  readonly weight: number;
  readonly mean: Float64Array;
  /** L, lower triangular. */
  readonly factor: Float64Array;
  /** L⁻¹. */
  readonly inverse: Float64Array;
  /** (L Lᵀ)⁻¹. */
  readonly precision: Float64Array;
  /** The log density of the Gaussian at its mean. */
  readonly logPeak: number;
  /** θⱼ, for each column of categories. */
  readonly chances: readonly Float64Array[];
}

export const HALF_LOG_TAU = 0.5 * Math.log(2 * Math.PI);

export function component(
  weight: number,
  mean: Float64Array,
  factor: Float64Array,
  chances: readonly Float64Array[] = [],
): Component {
  const width = mean.length;
  const inverse = invertFactor(factor, width);
  const logPeak = -logDeterminant(factor, width) - width * HALF_LOG_TAU;
  return { weight, mean, factor, inverse, precision: gram(inverse, width), logPeak, chances };
}

/** log N(x; μ, Σ), from x − μ. */
export function logGaussian({ inverse, logPeak }: Component, centred: Float64Array): number {
  const width = centred.length;
  let squares = 0;
  for (let i = 0; i < width; i++) {
    let z = 0;
    for (let j = 0; j <= i; j++) z += inverse[i * width + j] * centred[j];
    squares += z * z;
  }
  return logPeak - 0.5 * squares;
}
