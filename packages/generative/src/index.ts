export type { Conditioning, GenerativeModel } from '@thalweg/core';
export { type CouplingFlow, type CouplingFlowOptions, couplingFlow } from './coupling/coupling-flow.js';
export type { ConditionOptions } from './direct/inputs.js';
export type { PairingOptions, Source } from './flow/coupling.js';
export { type DenoisingSamplerOptions, ddim, dpmSolver } from './flow/denoising-samplers.js';
export { type DdpmOptions, type DiffusionOptions, ddpm, diffusion } from './flow/diffusion.js';
export type { DiffusionFormName } from './flow/diffusion-forms.js';
export { type DiffusionForm, diffusionForms } from './flow/diffusion-forms.js';
export type { FlowDynamics, FlowEstimates, FlowSampler } from './flow/dynamics.js';
export {
  type ContrastOptions,
  type EnergyMatchingGenerateOptions,
  type EnergyMatchingModel,
  type EnergyMatchingOptions,
  energyMatching,
} from './flow/energy-matching.js';
export {
  type EquilibriumGenerateOptions,
  type EquilibriumMatchingOptions,
  type EquilibriumModel,
  equilibriumMatching,
} from './flow/equilibrium-matching.js';
export { flowMatching } from './flow/flow-matching.js';
export type {
  FlowGenerateOptions,
  FlowMatchingOptions,
  FlowModel,
  PredictOptions,
} from './flow/flow-model.js';
export {
  type FollmerGenerateOptions,
  type FollmerModel,
  type FollmerOptions,
  follmer,
} from './flow/follmer.js';
export type { GuidanceOptions, GuidedOptions } from './flow/guidance.js';
export type { PathEnds, PathTime } from './flow/interpolant.js';
export {
  type Coefficient,
  defineInterpolant,
  type Interpolant,
  type InterpolantDefinition,
  type PathCoefficients,
} from './flow/interpolant.js';
export {
  cosineInterpolant,
  type InterpolantOptions,
  linearInterpolant,
  quadraticInterpolant,
  type VariancePreservingOptions,
  variancePreservingInterpolant,
} from './flow/interpolants.js';
export type { FlowContext, FlowNetwork } from './flow/network.js';
export { type OdeSamplerOptions, odeSampler } from './flow/ode-sampler.js';
export {
  optimalTransportPairing,
  type Pairing,
  type SinkhornPairingOptions,
  sinkhornPairing,
} from './flow/pairing.js';
export type { PathMarginal, Prediction } from './flow/predictions.js';
export type { FlowLossOptions, TimeDraw } from './flow/regression.js';
export { type SdeSamplerOptions, sdeSampler } from './flow/sde-sampler.js';
export type { TimeSpan } from './flow/span.js';
export { type TimeMlpOptions, timeMlp } from './flow/time-mlp.js';
export type { Velocity } from './flow/transport-density.js';
export {
  type DensityOptions,
  type TransportOptions,
  type TransportResult,
  transportDensity,
} from './flow/transport-density.js';
export { type GameName, type Gan, type GanOptions, type GanTerms, gan } from './gan/gan.js';
export { type PatchDiscriminatorOptions, patchDiscriminator } from './gan/patch-discriminator.js';
export { type FrechetDistanceOptions, frechetDistance } from './metrics/frechet-distance.js';
export { type InceptionScoreOptions, inceptionScore } from './metrics/inception-score.js';
export {
  type MaximumMeanDiscrepancyOptions,
  maximumMeanDiscrepancy,
} from './metrics/maximum-mean-discrepancy.js';
export type { RowFunction } from './metrics/samples.js';
export { type SlicedWassersteinOptions, slicedWasserstein } from './metrics/sliced-wasserstein.js';
export type { LikelihoodName } from './vae/likelihoods.js';
export { type Vae, type VaeOptions, type VaeTerms, vae } from './vae/vae.js';
