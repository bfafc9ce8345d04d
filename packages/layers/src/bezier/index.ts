export type { PreActivations } from './curve.js';
export { type BezierActivationOptions, bezierActivation } from './input-based.js';
export { type PillarBezier, type PillarBezierOptions, type PillarContext, pillarBezier } from './pillar.js';
export { type TrainableBezierOptions, trainableBezier } from './trainable.js';
