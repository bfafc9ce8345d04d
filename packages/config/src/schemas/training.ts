import * as z from 'zod';
import { field } from '../field.js';
import { descriptionFields } from './description.js';
import { optimizerSchema } from './optimizer.js';
import { schedulerSchema } from './scheduler.js';

const NO_WANDB = 'logs go to JSON Lines, TensorBoard and MLflow';

const patienceFields = {
  patience: field.whole(1).default(5).describe('Validations in a row without improvement.'),
  minDelta: field.nonNegative.default(0).describe('The least fall in the loss that counts.'),
};
const earlyStoppingSchema = field.section(patienceFields);
const plateauSchema = field.section({
  ...patienceFields,
  factor: field.must('a number above 0 and below 1', z.number().gt(0).lt(1)).default(0.1),
  minScale: field.fraction.default(0).describe('The least share of the rate that is left.'),
});
const averagingSchema = field.section({
  decay: field.fraction.default(0.99).describe('At 1, every step counts alike.'),
  afterStep: field.whole(0).default(0).describe('Steps to leave out at the start.'),
});

const periodicAveragingSchema = field.section({
  every: field.whole(1).default(10).describe('Steps that each rank takes alone.'),
  combine: field.choice(['mean', 'sum']).default('mean').describe("What is made of the ranks' changes."),
});

/** The settings of training: its length, batches, optimiser and checkpoints. */
export const trainingSchema = field.section(
  {
    ...descriptionFields('training'),
    steps: field.whole(1, 10_000_000).nullable().default(null).describe('The length of the run.'),
    numEpochs: field.whole(1, 1_000_000).default(100).describe('Passes over the rows, if steps is null.'),
    batchSize: field.whole(1).default(32),
    gradientClipNorm: field.positive.nullable().default(1).describe('The longest gradient.'),
    optimizer: optimizerSchema,
    scheduler: schedulerSchema.nullable().default(null),
    accumulationSteps: field.whole(1).default(1).describe('Steps whose gradients make one update.'),
    frozenParameters: field.names.default([]).describe('Paths, such as layers.0, that are not trained.'),
    pretrainSteps: field.whole(0).default(0).describe('After these, the optimiser and scheduler restart.'),
    validationFrequency: field.whole(1).nullable().default(null).describe('Steps between validations.'),
    earlyStopping: earlyStoppingSchema.nullable().default(null),
    reduceOnPlateau: plateauSchema.nullable().default(null),
    weightAveraging: averagingSchema.nullable().default(null),
    periodicAveraging: periodicAveragingSchema.nullable().default(null),

    checkpointDir: field.run(field.text.default('./checkpoints')),
    saveFrequency: field.run(field.whole(1).default(1000).describe('Steps between checkpoints.')),
    maxCheckpoints: field.run(field.whole(1).default(5)),
    bestCheckpoints: field.run(field.whole(0).default(0).describe('Best validations to keep as well.')),
    logFrequency: field.run(field.whole(1).default(100).describe('Steps between log entries.')),
    tensorboard: field.run(
      field.boolean.default(false).describe('Writes events to tensorboard/ in the run.'),
    ),
    mlflowUri: field.run(field.text.nullable().default(null).describe('The address of a tracking server.')),
    mlflowExperiment: field.run(field.text.nullable().default(null)),
    useWandb: field.inert(field.boolean.default(false), NO_WANDB),
    wandbProject: field.inert(field.text.nullable().default(null), NO_WANDB),
  },
  { aliases: { epochs: 'numEpochs', optimiser: 'optimizer' } },
);

/** Resolved settings of {@link trainingSchema}. */
export type TrainingConfig = z.output<typeof trainingSchema>;
