import type { Schedule } from '@thalweg/core';
import * as schedulers from '@thalweg/schedulers';
import { family } from '../component.js';

const [from, to, rate] = [1, 0.1, 0.9];

export default family<(steps: number) => Schedule>(
  { package: 'schedulers', family: 'schedules', work: '`batch` passes over `steps` steps' },
  ['plain'],
  (build, { scale: { batch, steps } }) => {
    const schedule = build(steps);
    return () => {
      let sum = 0;
      for (let index = 0; index < batch * steps; index++) sum += schedule(index % steps);
      return sum;
    };
  },
  {
    constant: () => schedulers.constant(from),
    linearRamp: (steps) => schedulers.linearRamp({ from, to, steps }),
    cosineRamp: (steps) => schedulers.cosineRamp({ from, to, steps }),
    polynomialRamp: (steps) => schedulers.polynomialRamp({ from, to, steps, power: 2 }),
    exponentialDecay: () => schedulers.exponentialDecay({ from, rate }),
    stepDecay: () => schedulers.stepDecay({ from, rate, steps: 10 }),
    multiStepDecay: () => schedulers.multiStepDecay({ from, rate, milestones: [10, 20, 40] }),
    inverseTimeDecay: () => schedulers.inverseTimeDecay({ from, rate }),
    cosineRestarts: () => schedulers.cosineRestarts({ from, to, steps: 10, growth: 2 }),
    cyclic: () => schedulers.cyclic({ from: to, to: from, stepsUp: 10 }),
    oneCycle: (steps) => schedulers.oneCycle({ peak: from, steps }),
    warmup: () => schedulers.warmup(schedulers.constant(from), { steps: 10 }),
    sequence: () => schedulers.sequence([from, to].map(schedulers.constant), { milestones: [10] }),
    createStepper() {
      const stepper = schedulers.createStepper(schedulers.constant(from));
      return () => stepper.step();
    },
  },
);
