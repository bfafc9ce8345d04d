import * as z from 'zod';
import { field } from '../field.js';
import { descriptionFields } from './description.js';

/** The settings of an evaluation: its metrics and what it saves. */
export const evaluationSchema = field.section({
  ...descriptionFields('evaluation'),
  metrics: field.run(field.names),
  metricParams: field.run(
    field.must('a mapping of metrics to their settings', z.record(z.string(), field.mapping)).default({}),
  ),
  evalBatchSize: field.run(field.whole(1).default(32)),
  numEvalSamples: field.run(field.whole(1).nullable().default(null).describe('The most rows to evaluate.')),
  savePredictions: field.run(field.boolean.default(false)),
  saveMetrics: field.run(field.boolean.default(true)),
  outputDir: field.run(field.text.default('./evaluation')),
});

/** Resolved settings of {@link evaluationSchema}. */
export type EvaluationConfig = z.output<typeof evaluationSchema>;
