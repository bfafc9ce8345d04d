export { type SplineLayerOptions, splineLayer } from './create.js';
export type { SplineDescription, SplineSettings } from './description.js';
export { restoreSplineLayer, type SplineLayer } from './layer.js';
export { type MagnitudePenaltyOptions, magnitudePenalty } from './penalty.js';
