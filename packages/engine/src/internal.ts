// For Thalweg's own packages. Anything here may change in any release.

export { observeSpans, type SpanListener, type Work } from './backend/spans.js';
export { type ForeignInfo, startForeign } from './foreign/start.js';
export type { LoopBody, LoopResults, LoopSpec } from './graph/loop.js';
export { BINARY_PRODUCT_KERNEL } from './lower/binary-product.js';
export { CUBIC_SPLINE_KERNEL, type CubicSplineAttrs } from './lower/cubic-spline.js';
export { MAX_NEAREST_DIMENSIONS, NEAREST_KERNEL } from './lower/nearest.js';
export { DRAW_KERNEL, type DrawAttrs, FOLD_IN_KERNEL } from './lower/sources.js';
export { MAX_SPLINE_DEGREE, SPLINE_KERNELS, type SplineAttrs } from './lower/spline.js';
export { TREE_KERNEL, type TreeAttrs } from './lower/tree.js';
export { TREE_FILTER_KERNELS, type TreeFilterAttrs } from './lower/tree-filter.js';
export { traceApart } from './trace/active.js';
export {
  type CallStatement,
  type LoopStatement,
  type Statement,
  type Term,
  transcribe,
} from './trace/journal.js';
export { traceLoop } from './trace/loop.js';
export { isObserved, type KernelCall, type KernelObserver, observeKernels } from './trace/observe.js';
export { runLoop } from './trace/run-loop.js';
export { isSameComputation, type Survey, survey, traceSurveyed } from './trace/survey.js';
export { canFuse, type Executable, type FlatFunction, trace } from './trace/trace.js';
