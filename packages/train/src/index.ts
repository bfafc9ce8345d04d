export { type Batches, type MinibatchesOptions, minibatches } from './batches.js';
export { type FitOptions, fit } from './fit.js';
export { type AdamOptions, adam } from './optimizers/adam.js';
export { chain } from './optimizers/transform.js';
export { createTrainer, type Loss, type StepReport, type Trainer, type TrainerOptions } from './trainer.js';
