export type { Draft } from './draft.js';
export { type ExportFormat, exportFormats } from './export/index.js';
export { type FitOptions, fit } from './fit.js';
export type { FormulaWritings } from './formula/classes.js';
export type { ModelFormula } from './formula/index.js';
export { type ImageLayout, imagesFromTable } from './images/index.js';
export type { ImageShape, PixelGrid } from './images/layout.js';
export { type PruneModelOptions, pruneModel } from './kan/prune.js';
export { type ModelKind, modelKinds } from './kinds.js';
export { type LoadOptions, load } from './load.js';
export type {
  Capability,
  Curve,
  Evaluated,
  Explanation,
  FitResult,
  Given,
  HistoryRow,
  Metrics,
  Model,
  ModelSampleOptions,
  Progress,
  SaveOptions,
  ScoreOptions,
  Summary,
  WatchOptions,
} from './model.js';
export { type ReportOptions, report } from './report/report.js';
export {
  type RunConfig,
  type RunConfigOptions,
  resolveRunConfig,
  runConfigJsonSchema,
} from './run-config.js';
export type { ModelSettings, PartialSettings } from './settings.js';
export { loadPipeline, type Pipeline, type PipelineOptions } from './text-to-image/pipeline.js';
export { type CheckpointInfo, inspectCheckpoints } from './training/run.js';
export type { RecordOptions } from './training/session.js';
