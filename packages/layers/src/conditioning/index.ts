export { type ConditionContext, film, gatedConditioning, type ModulationOptions } from './modulation.js';
export { type FieldContext, type SpadeOptions, spade } from './spade.js';
