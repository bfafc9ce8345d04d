import { ThalwegError } from '@thalweg/core';

/** A score that the observations do not define, as NSE for a constant series, is NaN or infinite. */
export interface GaugeScores {
  /** How many steps were observed. */
  readonly count: number;
  /** Nash and Sutcliffe's efficiency, 1 − Σ(s − o)² / Σ(o − ō)². 1 is perfect, and 0 as good as the mean. */
  readonly nse: number;
  /** Kling and Gupta's, 1 − ‖(r, σₛ/σₒ, s̄/ō) − 1‖, where r is the correlation. */
  readonly kge: number;
  readonly rmse: number;
  /** s̄ − ō, in the series' units: positive if the simulation is too high. */
  readonly bias: number;
  /** 100 (ō − s̄) / ō: by the convention of hydroeval, positive if the simulation is too low. */
  readonly percentBias: number;
}

/** Compares two series in float64, on the steps at which `observed` is not NaN. */
export function gaugeScores(simulated: ArrayLike<number>, observed: ArrayLike<number>): GaugeScores {
  if (typeof simulated?.length !== 'number' || simulated.length !== observed?.length) {
    throw new ThalwegError(
      `gaugeScores: expected two arrays of one length, got lengths ${simulated?.length} and ${observed?.length}.`,
    );
  }
  const steps = Array.from(observed, (_, step) => step).filter((step) => Number.isFinite(observed[step]));
  const mean = (term: (s: number, o: number) => number): number =>
    steps.reduce((sum, step) => sum + term(simulated[step], observed[step]), 0) / steps.length;
  const [meanS, meanO] = [mean((s) => s), mean((_, o) => o)];
  const [varianceS, varianceO] = [mean((s) => (s - meanS) ** 2), mean((_, o) => (o - meanO) ** 2)];
  const correlation = mean((s, o) => (s - meanS) * (o - meanO)) / Math.sqrt(varianceS * varianceO);
  const error = mean((s, o) => (s - o) ** 2);
  return {
    count: steps.length,
    nse: 1 - error / varianceO,
    kge: 1 - Math.hypot(correlation - 1, Math.sqrt(varianceS / varianceO) - 1, meanS / meanO - 1),
    rmse: Math.sqrt(error),
    bias: meanS - meanO,
    percentBias: (100 * (meanO - meanS)) / meanO,
  };
}
