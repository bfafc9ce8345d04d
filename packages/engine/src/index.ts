export { type EngineInfo, startEngine } from './backend/register.js';
export type { TensorSpec } from './backend/words.js';
export { type EngineOptions, nativeInstructionSets } from './machine/choose.js';
export { isTracing } from './trace/active.js';
export { type HostFunction, hostCall } from './trace/host-call.js';
export type { PlanSummary } from './trace/recording.js';
