export { constant } from './constant.js';
export { type CyclicOptions, cyclic } from './cyclic.js';
export {
  type DecayOptions,
  type ExponentialDecayOptions,
  exponentialDecay,
  type InverseTimeDecayOptions,
  inverseTimeDecay,
  type MultiStepDecayOptions,
  multiStepDecay,
  type StepDecayOptions,
  stepDecay,
} from './decay.js';
export { type OneCycleOptions, oneCycle } from './one-cycle.js';
export {
  cosineRamp,
  linearRamp,
  type PolynomialRampOptions,
  polynomialRamp,
  type RampOptions,
} from './ramp.js';
export { type CosineRestartsOptions, cosineRestarts } from './restarts.js';
export { type SequenceOptions, sequence } from './sequence.js';
export { createStepper, type Stepper, type StepperState } from './stepper.js';
export { type WarmupOptions, warmup } from './warmup.js';
