export { type CycleState, cycle } from './cycle.js';
export type { Draws } from './diagnostics/draws.js';
export { bulkEss, mcse, tailEss } from './diagnostics/effective-size.js';
export { rHat } from './diagnostics/r-hat.js';
export { type CoordinateSummary, type SummarizeOptions, summarize } from './diagnostics/summarize.js';
export { type IndependenceState, independence, type Proposal } from './independence.js';
export { type LangevinOptions, type LangevinState, langevin } from './langevin.js';
export { type MalaOptions, type MalaState, mala } from './mala.js';
export { type SampleOptions, type SampleResult, sample } from './sample.js';
