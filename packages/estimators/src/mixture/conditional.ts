import { type Component, HALF_LOG_TAU, logGaussian } from './component.js';

/** Rounding may leave a pivot no less than this share of its entry. */
const LEAST_PIVOT = 1e-15;

/**
 * A Gaussian, given the numbers O that a row has. With Λ = Σ⁻¹, its gaps M have the covariance (Λ_MM)⁻¹ and the mean
 * μ_M − (Λ_MM)⁻¹ Λ_MO (x_O − μ_O). Only a matrix as small as the gaps is factored. One object serves row after row.
 */
export class Conditional {
  /** x − μ, with the conditional mean in the gaps. */
  readonly centred: Float64Array;
  private readonly gaps: Int32Array;
  private gapCount = 0;
  /** R, with R Rᵀ = Λ_MM. */
  private readonly root: Float64Array;
  private readonly work: Float64Array;

  constructor(width: number) {
    this.centred = new Float64Array(width);
    this.gaps = new Int32Array(width);
    this.root = new Float64Array(width * width);
    this.work = new Float64Array(width);
  }

  /** Conditions `part` on the row that starts at `at`. */
  set({ mean, precision }: Component, values: Float64Array, at: number): void {
    const { centred, gaps, root, work } = this;
    const width = centred.length;
    let count = 0;
    for (let i = 0; i < width; i++) {
      const x = values[at + i];
      if (Number.isNaN(x)) {
        gaps[count++] = i;
        centred[i] = 0;
      } else centred[i] = x - mean[i];
    }
    this.gapCount = count;
    if (count === 0) return;
    for (let i = 0; i < count; i++) {
      const line = gaps[i] * width;
      let pull = 0;
      for (let j = 0; j < width; j++) pull -= precision[line + j] * centred[j];
      for (let j = 0; j <= i; j++) {
        const entry = precision[line + gaps[j]];
        let rest = entry;
        for (let k = 0; k < j; k++) rest -= root[i * count + k] * root[j * count + k];
        root[i * count + j] =
          j < i ? rest / root[j * count + j] : Math.sqrt(Math.max(rest, LEAST_PIVOT * entry));
      }
      for (let j = 0; j < i; j++) pull -= root[i * count + j] * work[j];
      work[i] = pull / root[i * count + i];
    }
    this.solveTransposed(count);
    for (let i = 0; i < count; i++) centred[gaps[i]] = work[i];
  }

  /** log N(x_O): the joint density at the conditional mean, less the conditional's peak. */
  logDensity(part: Component): number {
    const { root, gapCount: count } = this;
    let log = logGaussian(part, this.centred);
    for (let i = 0; i < count; i++) log += HALF_LOG_TAU - Math.log(root[i * count + i]);
    return log;
  }

  /** Adds weight · (Λ_MM)⁻¹ to the lower triangle of a matrix of the full width. */
  addCovariance(matrix: Float64Array, weight: number): void {
    const { centred, gaps, work, gapCount: count } = this;
    for (let column = 0; column < count; column++) {
      for (let i = 0; i <= column; i++) work[i] = i === column ? 1 : 0;
      this.solveTransposed(column + 1);
      for (let i = 0; i <= column; i++) {
        for (let j = 0; j <= i; j++) matrix[gaps[i] * centred.length + gaps[j]] += weight * work[i] * work[j];
      }
    }
  }

  /** Replaces the standard normal values in the gaps of the row at `at` with the draw that they stand for. */
  draw({ mean }: Component, values: Float64Array, at: number): void {
    const { centred, gaps, work, gapCount: count } = this;
    for (let i = 0; i < count; i++) work[i] = values[at + gaps[i]];
    this.solveTransposed(count);
    for (let i = 0; i < count; i++) values[at + gaps[i]] = mean[gaps[i]] + centred[gaps[i]] + work[i];
  }

  /** work ← R⁻ᵀ work, where only the first `length` entries are not zero. */
  private solveTransposed(length: number): void {
    const { root, work, gapCount: count } = this;
    for (let i = length - 1; i >= 0; i--) {
      let rest = work[i];
      for (let j = i + 1; j < length; j++) rest -= root[j * count + i] * work[j];
      work[i] = rest / root[i * count + i];
    }
  }
}
