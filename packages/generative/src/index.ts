export type { Conditioning, GenerativeModel } from '@thalweg/core';
export { type CouplingFlow, type CouplingFlowOptions, couplingFlow } from './coupling/coupling-flow.js';
export type { ConditionOptions } from './direct/inputs.js';
export { type GameName, type Gan, type GanOptions, type GanTerms, gan } from './gan/gan.js';
export { type PatchDiscriminatorOptions, patchDiscriminator } from './gan/patch-discriminator.js';
export type { LikelihoodName } from './vae/likelihoods.js';
export { type Vae, type VaeOptions, type VaeTerms, vae } from './vae/vae.js';
