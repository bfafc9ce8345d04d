export type { Activations, Machine, RbmParameters } from './machine.js';
export type { GenerateOptions, GibbsOptions, Readout, ReconstructOptions } from './passes.js';
export { type Rbm, type RbmOptions, rbm } from './rbm.js';
export type { Rows } from './rows.js';
export {
  type ChainOptions,
  dataChains,
  type PersistentChainState,
  persistentChains,
  randomHiddenChains,
  randomVisibleChains,
} from './training/chains.js';
export type { AsyncNegativeSampler, NegativePhase, NegativeSampler } from './training/negative-sampler.js';
export {
  type RbmBatch,
  type RbmObjectiveOptions,
  type RbmObjectiveState,
  rbmObjective,
} from './training/objective.js';
export { bernoulliUnits } from './units/bernoulli.js';
export { type GaussianUnitsOptions, gaussianUnits } from './units/gaussian.js';
export { mixedUnits } from './units/mixed.js';
export { type SoftmaxUnitsOptions, softmaxUnits } from './units/softmax.js';
export { truncatedExponentialUnits } from './units/truncated-exponential.js';
export { defineUnits, type Temperature, type Units, type UnitsDefinition } from './units/units.js';
