export { type EngineInfo, startEngine } from './backend/register.js';
export type { TensorSpec } from './backend/words.js';
export type { LoopBody, LoopResults, LoopSpec } from './graph/loop.js';
export { DRAW_KERNEL, type DrawAttrs, FOLD_IN_KERNEL } from './lower/sources.js';
export { type EngineOptions, nativeInstructionSets } from './machine/choose.js';
export { isTracing } from './trace/active.js';
export { type HostFunction, hostCall } from './trace/host-call.js';
export { traceLoop } from './trace/loop.js';
export { canTrace, type Executable, type FlatFunction, type PlanSummary, trace } from './trace/trace.js';
