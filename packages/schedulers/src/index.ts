export { constant } from './constant.js';
export { type CyclicOptions, cyclic } from './cyclic.js';
export {
  type DecayOptions,
  type ExponentialOptions,
  exponential,
  type InverseTimeOptions,
  inverseTime,
  type MultiStepOptions,
  multiStep,
  type StepDecayOptions,
  stepDecay,
} from './decay.js';
export { type OneCycleOptions, oneCycle } from './one-cycle.js';
export { cosine, linear, type PolynomialOptions, polynomial, type RampOptions } from './ramp.js';
export { type CosineRestartsOptions, cosineRestarts } from './restarts.js';
export { type SequenceOptions, sequence } from './sequence.js';
export { type Stepper, type StepperState, stepper } from './stepper.js';
export { type WarmupOptions, warmup } from './warmup.js';
