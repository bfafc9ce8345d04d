export {
  basisDomain,
  basisSize,
  basisValues,
  type LiveBasis,
  type SplineBasis,
  type UniformBasisOptions,
  uniformBasis,
} from './basis.js';
export type { EvaluateOptions } from './derivatives.js';
export { evaluateSpline } from './evaluate.js';
export { type FitSplineOptions, fitSpline } from './fit.js';
export { formatGismo } from './gismo/format.js';
export type {
  GismoFile,
  GismoPatch,
  MultiPatch,
  PatchBoundary,
  PatchInterface,
  PatchSide,
} from './gismo/model.js';
export { parseGismo } from './gismo/parse.js';
export { formatSplineJson, parseSplineJson } from './json.js';
export { splineLimits } from './limits.js';
export { insertKnots, type RefineOptions, reduceContinuity, refineUniformly } from './refine.js';
export {
  createSpline,
  type GrevilleOptions,
  grevillePoints,
  type Points,
  type Spline,
  type SplineOptions,
  transformCoefficients,
} from './spline.js';
export { applySpline, type SplineTensors } from './tensor/apply.js';
export { type SplineModule, splineModule } from './tensor/module.js';
