export {
  type HostFunction,
  hostCall,
  isTracing,
  type KernelCall,
  type KernelObserver,
  observeKernels,
  type PlanSummary,
  type TensorSpec,
} from '@thalweg/engine';
export { callCompiled } from './call-compiled.js';
export { checkedEnergy } from './checked-energy.js';
export { checkedResult } from './checked-result.js';
export { checkpointed } from './checkpointed.js';
export { checkpointedScan, checkpointedWhileLoop } from './checkpointed-loops.js';
export { type Compiled, compile } from './compile.js';
export {
  type Gradient,
  type GradOptions,
  grad,
  hessian,
  hessianVectorProduct,
  jacobian,
  valueAndGrad,
  type WithAux,
} from './derivatives.js';
export { binaryMatMul } from './fused/binary-matmul.js';
export { cardinalSpline } from './fused/cardinal-spline.js';
export { nearestIndices } from './fused/nearest.js';
export { type EdgeSplines, splineCurves, splineSum } from './fused/spline.js';
export { splineBasis } from './fused/spline-basis.js';
export { type SolveTreeOptions, solveTree } from './fused/tree.js';
export { type Filtered, type FilterTreeOptions, filterTree, type TreeFilter } from './fused/tree-filter.js';
export { describe as describeValue } from './gradients/describe.js';
export { isRecording as isDifferentiating, scoped, stopGradient, withoutGradient } from './gradients/tape.js';
export { type BackendInfo, type BackendName, ensureInit, type InitOptions, init } from './init.js';
export {
  cholesky,
  type LeastSquaresOptions,
  leastSquares,
  solve,
  solveTriangular,
  type TriangularOptions,
} from './linalg/index.js';
export { type ScanOptions, type ScanResult, type ScanStep, scan, whileLoop } from './loops.js';
export { bernoulli, categorical, normal, permutation, uniform } from './random/draws.js';
export { foldIn, key, requireKey, split } from './random/key.js';
export { type Flattened, flatten, mapTree } from './tree.js';
export { tunable } from './tunable.js';
