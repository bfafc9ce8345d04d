export { type Cluster, dealOut } from './cluster.js';
export { type ErrorCode, ThalwegError, type ThalwegErrorOptions } from './error.js';
export { estimateFromWeights, type LogZEstimate } from './importance-weights.js';
export type {
  ChainState,
  Conditioning,
  Energy,
  Evaluation,
  ForwardContext,
  GenerativeModel,
  Key,
  Module,
  NamedTensors,
  Objective,
  Optimizer,
  Sampler,
  Transition,
  WarmupProgress,
} from './interfaces.js';
export { type Owner, owner } from './owner.js';
export {
  type Requirement,
  requireBoolean,
  requireCount,
  requireFinite,
  requireFraction,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from './require.js';
export type { Schedule, Tunable } from './schedule.js';
export { type MatrixLike, toArrays, type VectorLike } from './to-arrays.js';
