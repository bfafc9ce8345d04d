export { cycle } from './cycle.js';
export {
  type GradientDescentOptions,
  gradientDescent,
  type NesterovOptions,
  nesterov,
} from './descent.js';
export type { Draws, NestedDraws } from './diagnostics/draws.js';
export { bulkEss, mcse, tailEss } from './diagnostics/effective-size.js';
export { rHat } from './diagnostics/r-hat.js';
export { type CoordinateSummary, type SummarizeOptions, summarize } from './diagnostics/summarize.js';
export { type HmcOptions, hmc } from './hmc.js';
export { independence, type Proposal } from './independence.js';
export { type LangevinOptions, langevin } from './langevin.js';
export { type MalaOptions, mala } from './mala.js';
export type { Metric } from './metric.js';
export { type NutsOptions, nuts } from './nuts/nuts.js';
export {
  type ParallelTemperingOptions,
  type ParallelTemperingState,
  parallelTempering,
} from './parallel-tempering.js';
export { type RandomWalkOptions, randomWalk } from './random-walk.js';
export { type RiemannianHmcOptions, riemannianHmc } from './riemannian-hmc.js';
export { type SampleOptions, type SampleResult, sample } from './sample.js';
export type { JitterOptions } from './tuning/jitter.js';
export type { InverseMass } from './tuning/mass.js';
export type { TuningOptions } from './tuning/tuner.js';
export {
  type UnderdampedLangevinOptions,
  underdampedLangevin,
} from './underdamped-langevin.js';
