import type * as z from 'zod';
import { field } from '../field.js';
import { descriptionFields } from './description.js';

const WITH_MOMENTS = ['adam', 'adamw', 'lamb', 'radam', 'nadam'] as const;
const ADAPTIVE = [...WITH_MOMENTS, 'rmsprop', 'adagrad'] as const;

/** The settings of an optimiser. */
export const optimizerSchema = field.section(
  {
    ...descriptionFields('optimizer'),
    optimizerType: field.choice([...ADAPTIVE, 'sgd']),
    learningRate: field.positive.describe('The peak rate, which a scheduler scales.'),
    weightDecay: field.nonNegative.default(0).describe('Decoupled in adamw and lamb; else an L2 penalty.'),
    beta1: field.usedBy(WITH_MOMENTS, field.belowOne.default(0.9)),
    beta2: field.usedBy(WITH_MOMENTS, field.belowOne.default(0.999)),
    eps: field.usedBy(ADAPTIVE, field.positive.default(1e-8)),
    momentum: field.usedBy(['sgd', 'rmsprop'], field.belowOne.default(0)),
    nesterov: field.usedBy(['sgd'], field.boolean.default(false)),
    gradientClipNorm: field.positive.nullable().default(null).describe('The longest gradient.'),
    gradientClipValue: field.positive.nullable().default(null).describe('The largest gradient element.'),
  },
  { selector: 'optimizerType', aliases: { lr: 'learningRate', epsilon: 'eps' } },
);

/** Resolved settings of {@link optimizerSchema}. */
export type OptimizerConfig = z.output<typeof optimizerSchema>;
