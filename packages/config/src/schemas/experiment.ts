import * as z from 'zod';
import { field } from '../field.js';
import { dataSchema } from './data.js';
import { descriptionFields } from './description.js';
import { evaluationSchema } from './evaluation.js';
import { modelSchema } from './model.js';
import { trainingSchema } from './training.js';

/** The settings of a whole experiment, with a section for each part. */
export const experimentSchema = field.section(
  {
    format: field.run(field.must('1 (a newer one takes a newer Thalweg)', z.literal(1)).default(1)),
    ...descriptionFields('experiment'),
    seed: field.whole(0).default(42),
    model: modelSchema,
    training: trainingSchema,
    data: dataSchema,
    evaluation: evaluationSchema.nullable().default(null),
    outputDir: field.run(field.text.default('./experiments')),
    deterministic: field.inert(field.boolean.default(true), 'a seed always gives the same result'),
    trackCarbon: field.inert(field.boolean.default(false), 'energy use is not measured'),
    trackMemory: field.inert(field.boolean.default(false), 'memory use is not measured'),
  },
  { aliases: { modelCfg: 'model', trainingCfg: 'training', dataCfg: 'data', evalCfg: 'evaluation' } },
);

/** Resolved settings of {@link experimentSchema}. */
export type ExperimentConfig = z.output<typeof experimentSchema>;
