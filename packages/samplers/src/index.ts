export { type CycleState, cycle } from './cycle.js';
export { type IndependenceState, independence, type Proposal } from './independence.js';
export { type LangevinOptions, type LangevinState, langevin } from './langevin.js';
export { type MalaOptions, type MalaState, mala } from './mala.js';
export { type SampleOptions, type SampleResult, sample } from './sample.js';
