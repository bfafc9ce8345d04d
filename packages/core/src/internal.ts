// For Thalweg's own packages. Anything here may change in any release.

export { dealOut } from './deal-out.js';
export { estimateFromWeights } from './importance-weights.js';
export { type Pace, pacer } from './pace.js';
export { isPlainObject, isRecord, mapValues } from './records.js';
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
export { toArrays } from './to-arrays.js';
export { mean, sizeOf, sum } from './totals.js';
