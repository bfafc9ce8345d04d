export type { LogZEstimate } from '@thalweg/core';
export {
  type AnnealedImportanceSamplingOptions,
  annealedImportanceSampling,
} from './annealed-importance-sampling.js';
export { sumEnergies, type TemperedOptions, tempered } from './combine.js';
export { type ConvEnergyOptions, convEnergy } from './convolutional.js';
export type { Distribution } from './distribution.js';
export { type GaussianOptions, gaussian } from './gaussian.js';
export { type GaussianComponent, type GaussianMixtureOptions, gaussianMixture } from './gaussian-mixture.js';
export {
  type AckleyOptions,
  ackley,
  type DoubleWellOptions,
  doubleWell,
  type FunnelOptions,
  funnel,
  type HarmonicOptions,
  harmonic,
  type RastriginOptions,
  type RosenbrockOptions,
  rastrigin,
  rosenbrock,
} from './landscapes.js';
export {
  type MlpEnergyOptions,
  mlpEnergy,
  type NeuralEnergy,
  neuralEnergy,
  type ResidualEnergyOptions,
  residualEnergy,
} from './neural.js';
export { type NoiseConditionalEnergy, noiseConditional } from './noise-conditional.js';
export {
  type ContrastiveDivergenceOptions,
  contrastiveDivergence,
} from './objectives/contrastive-divergence.js';
export {
  type DenoisingScoreMatchingOptions,
  denoisingScoreMatching,
} from './objectives/denoising-score-matching.js';
export { exactScoreMatching } from './objectives/exact-score-matching.js';
export type { LossLimitOptions } from './objectives/loss-limit.js';
export type { ContrastiveDivergenceState, NegativeChainOptions } from './objectives/negative-chains.js';
export {
  type NoiseContrastiveEstimationOptions,
  noiseContrastiveEstimation,
} from './objectives/noise-contrastive-estimation.js';
export type { ScoreMatchingOptions, ScoreMatchingState } from './objectives/score-objective.js';
export { type SlicedScoreMatchingOptions, slicedScoreMatching } from './objectives/sliced-score-matching.js';
export type { Draw } from './rows.js';
