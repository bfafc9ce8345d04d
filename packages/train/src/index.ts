export { type Batches, type MinibatchesOptions, minibatches } from './batches.js';
export type { AverageState } from './callbacks/average.js';
export { type AverageWeightsOptions, averageWeights, type WeightAverage } from './callbacks/average.js';
export type { RankedStep } from './callbacks/best.js';
export {
  type BestCheckpoints,
  type BestCheckpointsOptions,
  type BestStep,
  type BestWeights,
  type BestWeightsOptions,
  bestCheckpoints,
  bestWeights,
} from './callbacks/best.js';
export type { Callback, Measures, StepEvent, TrainerControls } from './callbacks/callback.js';
export { type EarlyStoppingOptions, earlyStopping } from './callbacks/early-stopping.js';
export type { MonitorOptions, PatienceOptions } from './callbacks/monitor.js';
export { type ReduceOnPlateauOptions, reduceOnPlateau } from './callbacks/plateau.js';
export { type ResetOptimizerOptions, resetOptimizer } from './callbacks/reset.js';
export { type ValidationOptions, validation } from './callbacks/validation.js';
export { type Checkpoints, type CheckpointsOptions, createCheckpoints } from './checkpoints/checkpoints.js';
export { type CheckpointStore, memoryStore } from './checkpoints/store.js';
export { type LbfgsOptions, type LbfgsReport, type LbfgsResult, lbfgs } from './lbfgs/lbfgs.js';
export {
  type LevenbergMarquardtOptions,
  type LevenbergMarquardtReport,
  type LevenbergMarquardtResult,
  levenbergMarquardt,
} from './levenberg-marquardt/levenberg-marquardt.js';
export type { LoggedValues, Logger, LoggerOptions } from './logs/logger.js';
export { type MlflowLogger, type MlflowLoggerOptions, mlflowLogger } from './logs/mlflow.js';
export type { MlflowFields } from './logs/mlflow-batches.js';
export type { GradientObjective, Loss } from './objective.js';
export { type AccumulateOptions, accumulate } from './optimizers/accumulate.js';
export { type AdagradOptions, adagrad } from './optimizers/adagrad.js';
export { type AdamOptions, adam, adamW } from './optimizers/adam.js';
export { clipByNorm, clipByValue, clipParameters } from './optimizers/clip.js';
export { type FrozenParameters, freeze } from './optimizers/freeze.js';
export { lamb } from './optimizers/lamb.js';
export { type NAdamOptions, nAdam } from './optimizers/nadam.js';
export { rAdam } from './optimizers/radam.js';
export { type RmsPropOptions, rmsProp } from './optimizers/rmsprop.js';
export { type SgdOptions, sgd } from './optimizers/sgd.js';
export { chain } from './optimizers/transform.js';
export {
  type AveragingTrainer,
  type PeriodicAveragingOptions,
  periodicAveraging,
} from './periodic-averaging.js';
export type { TensorSnapshot, Weights } from './snapshot.js';
export { type TrainingSnapshot, type TrainOptions, type TrainResult, train } from './train.js';
export {
  createTrainer,
  type StepReport,
  type Trainer,
  type TrainerOptions,
  type TrainerSnapshot,
} from './trainer.js';
