export type { LogZEstimate } from '@thalweg/core';
export { type Annealer, type AnnealOptions, type AnnealResult, anneal } from './annealing/annealer.js';
export { formatDimod } from './annealing/dimod.js';
export {
  clampQubo,
  createQubo,
  type Qubo,
  type QuboOptions,
  type QuboTerm,
  quboEnergy,
  quboMatrix,
} from './annealing/qubo.js';
export { type AnnealerSamplerOptions, annealerSampler, quboFromRbm } from './annealing/rbm-qubo.js';
export { type SimulatedAnnealerOptions, simulatedAnnealer } from './annealing/simulated-annealer.js';
export {
  type BernoulliRbm,
  type BernoulliRbmFitOptions,
  type BernoulliRbmOptions,
  bernoulliRbm,
  type Features,
} from './bernoulli-rbm.js';
export {
  type AsymmetricNetwork,
  type AsymmetricNetworkOptions,
  asymmetricNetwork,
  type DenoisingPhaseOptions,
  type OutputPenalties,
} from './deep/asymmetric-network.js';
export {
  type BeliefGenerateOptions,
  type BeliefNetwork,
  type BeliefNetworkOptions,
  beliefNetwork,
} from './deep/belief-network.js';
export type { FineTuningMethod, FineTuningOptions, GreedyOptions } from './deep/belief-phases.js';
export type { BoundOptions } from './deep/bound.js';
export { type FitPhasesOptions, fitPhases, type PhaseReport } from './deep/fit-phases.js';
export type { DeepLayer, DeepNetwork } from './deep/layer.js';
export type { PhaseBatch, TrainingPhase } from './deep/phase.js';
export type { BeliefStack } from './deep/stack.js';
export type { PlotShape } from './figures.js';
export { biasPlot, type RbmPlotOptions, reconstructionPlot, samplePlot, weightPlot } from './figures.js';
export type { RbmLayerName } from './kirchhoff/circuit.js';
export { type CircuitOptions, type RbmCircuit, rbmCircuit } from './kirchhoff/circuit.js';
export type { ThresholdNoise } from './kirchhoff/comparators.js';
export {
  type KirchhoffMachine,
  type KirchhoffMachineOptions,
  kirchhoffMachine,
} from './kirchhoff/kirchhoff-machine.js';
export { rocAuc } from './labels/auc.js';
export { type LabeledRbm, type LabeledRbmOptions, labeledRbm } from './labels/labeled-rbm.js';
export {
  fitLogisticRegression,
  type LogisticRegression,
  type LogisticRegressionOptions,
} from './labels/logistic-regression.js';
export { rescaleScores, type ScoreRange, scoreRange } from './labels/range.js';
export { estimateLogZ, findLogZ, type LogZOptions } from './likelihood/annealed.js';
export { exactLogZ } from './likelihood/exact.js';
export { type PseudoLikelihoodOptions, pseudoLogLikelihood } from './likelihood/pseudo.js';
export type { Activations, Machine, RbmParameters } from './machine.js';
export type { GibbsOptions, RbmGenerateOptions, RbmPasses, Readout, ReconstructOptions } from './passes.js';
export { type Rbm, type RbmOptions, rbm } from './rbm.js';
export type { Rows } from './rows.js';
export { createTextCodec, type TextCodec, type TextCodecOptions, type TextSurvey } from './text/codec.js';
export { fitTextCodec } from './text/fit-codec.js';
export { type FitTextRbmOptions, fitTextRbm, type TextEpochReport } from './text/fit-text.js';
export { type GenerateTextOptions, type TextRbm, type TextRbmOptions, textRbm } from './text/text-rbm.js';
export { type TextMeasures, textBatches, textMeasures, textWeightCost } from './text/training.js';
export { type CenteredOptimizerOptions, centeredOptimizer } from './training/centered-optimizer.js';
export {
  type ChainOptions,
  dataChains,
  type PersistentChainState,
  persistentChains,
  randomHiddenChains,
  randomVisibleChains,
} from './training/chains.js';
export type { CenteringOffsets } from './training/gradient.js';
export type { AsyncNegativeSampler, NegativePhase, NegativeSampler } from './training/negative-sampler.js';
export {
  type RbmBatch,
  type RbmObjective,
  type RbmObjectiveOptions,
  type RbmObjectiveState,
  rbmObjective,
} from './training/objective.js';
export type {
  EpochReport,
  FitRbmOptions,
  FitRbmResult,
  RbmTrainer,
  RbmTrainerOptions,
} from './training/options.js';
export { type TemperedChainOptions, temperedChains } from './training/tempering.js';
export { createRbmTrainer, fitRbm } from './training/trainer.js';
export { bernoulliUnits } from './units/bernoulli.js';
export { type GaussianUnitsOptions, gaussianUnits } from './units/gaussian.js';
export { mixedUnits } from './units/mixed.js';
export { type SoftmaxUnitsOptions, softmaxUnits } from './units/softmax.js';
export { truncatedExponentialUnits } from './units/truncated-exponential.js';
export { defineUnits, type Temperature, type Units, type UnitsDefinition } from './units/units.js';
