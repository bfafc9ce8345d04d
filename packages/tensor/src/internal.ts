// For Thalweg's own packages. Anything here may change in any release.

export { type KernelCall, type KernelObserver, observeKernels } from '@thalweg/engine/internal';
export { callCompiled } from './call-compiled.js';
export { checkedEnergy } from './checked-energy.js';
export { checkedResult } from './checked-result.js';
export { binaryMatMul } from './fused/binary-matmul.js';
export { cardinalSpline } from './fused/cardinal-spline.js';
export { nearestIndices } from './fused/nearest.js';
export { type EdgeSplines, splineCurves, splineSum } from './fused/spline.js';
export { splineBasis } from './fused/spline-basis.js';
export { type SolveTreeOptions, solveTree } from './fused/tree.js';
export {
  type FilterTreeOptions,
  type FilterTreeResult,
  filterTree,
  type TreeFilter,
} from './fused/tree-filter.js';
export { describe as describeValue } from './gradients/describe.js';
export { isRecording as isDifferentiating } from './gradients/tape.js';
export { ensureInit } from './init.js';
export { requireKey } from './random/key.js';
export { flatRows, perRow, requireBatch, rowSums } from './rows.js';
export { tunable } from './tunable.js';
