import type * as z from 'zod';
import { field } from '../field.js';
import { descriptionFields } from './description.js';

const IN_MEMORY = 'batches are cut from rows that are already in memory';
const AS_GIVEN = 'rows are learned as they are given';

/** The settings of a data set and its splits. */
export const dataSchema = field.section({
  ...descriptionFields('data'),
  datasetName: field.description(field.text),
  dataDir: field.run(field.text.default('./data')),
  split: field.text.default('train'),
  validationSplit: field.belowOne.nullable().default(null).describe('The share of rows that judge the fit.'),
  testSplit: field.belowOne.nullable().default(null).describe('The share of rows that the fit never sees.'),
  numWorkers: field.inert(field.whole(0).default(4), IN_MEMORY),
  prefetchFactor: field.inert(field.whole(0).default(2), IN_MEMORY),
  pinMemory: field.inert(field.boolean.default(true), IN_MEMORY),
  augmentation: field.inert(field.boolean.default(false), AS_GIVEN),
  augmentationParams: field.inert(field.mapping.default({}), AS_GIVEN),
});

/** Resolved settings of {@link dataSchema}. */
export type DataConfig = z.output<typeof dataSchema>;
