export { type CycleState, cycle } from './cycle.js';
export {
  type GradientDescentOptions,
  type GradientDescentState,
  gradientDescent,
  type NesterovOptions,
  type NesterovState,
  nesterov,
} from './descent.js';
export type { Draws } from './diagnostics/draws.js';
export { bulkEss, mcse, tailEss } from './diagnostics/effective-size.js';
export { rHat } from './diagnostics/r-hat.js';
export { type CoordinateSummary, type SummarizeOptions, summarize } from './diagnostics/summarize.js';
export { type HmcOptions, type HmcState, hmc } from './hmc.js';
export { type IndependenceState, independence, type Proposal } from './independence.js';
export { type LangevinOptions, type LangevinState, langevin } from './langevin.js';
export { type MalaOptions, type MalaState, mala } from './mala.js';
export type { Metric } from './metric.js';
export { type NutsOptions, type NutsState, nuts } from './nuts/nuts.js';
export {
  type ParallelTemperingOptions,
  type ParallelTemperingState,
  parallelTempering,
} from './parallel-tempering.js';
export { type RandomWalkOptions, type RandomWalkState, randomWalk } from './random-walk.js';
export { type RiemannianHmcOptions, type RiemannianHmcState, riemannianHmc } from './riemannian-hmc.js';
export { type SampleOptions, type SampleResult, sample } from './sample.js';
export type { InverseMass } from './tuning/mass.js';
export type { TuningOptions } from './tuning/tuner.js';
export {
  type UnderdampedLangevinOptions,
  type UnderdampedLangevinState,
  underdampedLangevin,
} from './underdamped-langevin.js';
