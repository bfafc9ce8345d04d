export type { Cluster } from './cluster.js';
export { type ErrorCode, ThalwegError, type ThalwegErrorOptions } from './error.js';
export type { LogZEstimate } from './importance-weights.js';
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
export type { Schedule, Tunable } from './schedule.js';
export type { MatrixLike, VectorLike } from './to-arrays.js';
