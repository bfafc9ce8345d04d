import * as z from 'zod';
import { field } from '../field.js';
import { descriptionFields } from './description.js';

const WITH_END = ['linear', 'cosine', 'polynomial', 'oneCycle'] as const;
const WITH_FLOOR = [...WITH_END, 'exponential', 'cyclic'] as const;

const steps = field.whole(1);

/** The settings of a learning rate's schedule. */
export const schedulerSchema = field.section(
  {
    ...descriptionFields('scheduler'),
    schedulerType: field.choice(['constant', ...WITH_FLOOR, 'step', 'multistep']),
    warmupSteps: field
      .must('"auto" or a whole number that is 0 or more', z.union([z.int().min(0), z.literal('auto')]))
      .default(0)
      .describe('Steps of linear rise. "auto" is a twentieth of the run.'),
    minLrRatio: field.usedBy(
      WITH_FLOOR,
      field.fraction.default(0).describe('The lowest rate over the peak.'),
    ),
    totalSteps: field.usedBy(WITH_END, steps.nullable().default(null).describe('Default: the whole run.')),
    cycleLength: field.usedBy(['cosine', 'cyclic'], steps.nullable().default(null)),
    decayRate: field.usedBy(['exponential'], field.positive.default(0.95)),
    decaySteps: field.usedBy(['exponential'], steps.default(1000)),
    power: field.usedBy(['polynomial'], field.positive.default(1)),
    stepSize: field.usedBy(['step'], steps.default(1000)),
    milestones: field.usedBy(
      ['multistep'],
      field.must('a list of steps, such as [200, 400]', z.array(steps)).default([]),
    ),
    gamma: field.usedBy(['step', 'multistep'], field.positive.default(0.1)),
  },
  { selector: 'schedulerType' },
);

/** Resolved settings of {@link schedulerSchema}. */
export type SchedulerConfig = z.output<typeof schedulerSchema>;
