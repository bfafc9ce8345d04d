// The learning rate at each step, as `training.scheduler` names it.
import type { SchedulerConfig } from '@thalweg/config';
import type { Schedule } from '@thalweg/core';
import {
  constant,
  cosineRamp,
  cosineRestarts,
  cyclic,
  exponentialDecay,
  linearRamp,
  multiStepDecay,
  oneCycle,
  polynomialRamp,
  sequence,
  stepDecay,
  warmup,
} from '@thalweg/schedulers';
import type { Settings } from '../settings.js';

/** The peak rate, the lowest, and the steps that are left after the warm-up. */
interface Span {
  readonly from: number;
  readonly to: number;
  readonly steps: number;
}

type Build = (span: Span, config: SchedulerConfig) => Schedule;

const SCHEDULERS: Readonly<Record<SchedulerConfig['schedulerType'], Build>> = {
  constant: ({ from }) => constant(from),
  linear: (span) => linearRamp(span),
  cosine: (span, { cycleLength }) =>
    cycleLength === null ? cosineRamp(span) : cosineRestarts({ ...span, steps: cycleLength }),
  polynomial: (span, { power }) => polynomialRamp({ ...span, power }),
  exponential: ({ from, to }, { decayRate, decaySteps }) =>
    exponentialDecay({ from, floor: to, rate: decayRate, steps: decaySteps }),
  step: ({ from }, { gamma, stepSize }) => stepDecay({ from, rate: gamma, steps: stepSize }),
  multistep: ({ from }, { gamma, milestones }) => multiStepDecay({ from, rate: gamma, milestones }),
  cyclic: ({ from, to, steps }, { cycleLength }) => {
    const length = Math.max(2, cycleLength ?? Math.ceil(steps / 4));
    return cyclic({ from: to, to: from, stepsUp: Math.floor(length / 2), stepsDown: Math.ceil(length / 2) });
  },
  oneCycle: ({ from, to, steps }) => oneCycle({ peak: from, to, steps }),
};

/** These start with a rise of their own, so an automatic warm-up is left out. */
const RISING: readonly SchedulerConfig['schedulerType'][] = ['cyclic', 'oneCycle'];

function scheduleOver(length: number, peak: number, config: SchedulerConfig | null): Schedule {
  if (config === null) return constant(peak);
  const { schedulerType, warmupSteps, minLrRatio } = config;
  const total = config.totalSteps ?? length;
  const automatic = RISING.includes(schedulerType) ? 0 : Math.floor(total / 20);
  const rise = warmupSteps === 'auto' ? automatic : warmupSteps;
  const span = { from: peak, to: minLrRatio * peak, steps: Math.max(1, total - rise) };
  return warmup(SCHEDULERS[schedulerType](span, config), { steps: rise });
}

/** Pre-training, if there is any, and the rest of the run each go through the schedule from its start. */
export function scheduleOf(training: Settings['training'], steps: number): Schedule {
  const { optimizer, scheduler, pretrainSteps } = training;
  const over = (length: number): Schedule => scheduleOver(length, optimizer.learningRate, scheduler);
  if (pretrainSteps === 0) return over(steps);
  return sequence([over(pretrainSteps), over(steps - pretrainSteps)], { milestones: [pretrainSteps] });
}
