export { type HostFunction, hostCall, isTracing, type PlanSummary, type TensorSpec } from '@thalweg/engine';
export { checkpointed } from './checkpointed.js';
export { checkpointedScan, checkpointedWhileLoop } from './checkpointed-loops.js';
export { type Compiled, compile } from './compile.js';
export type { Differentiable } from './derivatives.js';
export {
  type Gradient,
  grad,
  hessian,
  hessianVectorProduct,
  jacobian,
  valueAndGrad,
  type WithAux,
} from './derivatives.js';
export { scoped, stopGradient, withoutGradient } from './gradients/tape.js';
export { type BackendInfo, type BackendName, type InitOptions, init } from './init.js';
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
export { foldIn, key, split } from './random/key.js';
export { type Flattened, flatten, mapTree } from './tree.js';
