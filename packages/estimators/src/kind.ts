import type { Cluster, Key, Owner } from '@thalweg/core';
import type { Safetensors, Table } from '@thalweg/data';
import type { PretrainedDistilBert } from '@thalweg/generative/text';
import type { ReportSection } from '@thalweg/plot';
import type { Logger } from '@thalweg/train';
import type { AfterStep, Drafter } from './draft.js';
import type { ProgramFormat } from './export/index.js';
import type { ModelFormula } from './formula/index.js';
import type { ImageLayout } from './images/layout.js';
import type {
  Explanation,
  FitResult,
  HistoryRow,
  Metrics,
  ModelSampleOptions,
  ScoreOptions,
  Summary,
} from './model.js';
import type { ModelFile } from './model-file.js';
import type { SampleSetting } from './sample-settings.js';
import type { Schema, Settings } from './settings.js';
import type { Run } from './training/run.js';

/** What a kind has learned. `assemble` adds the checks and the file format that all kinds share. */
export interface Estimator extends Owner {
  readonly columns: readonly string[];
  readonly target?: string;
  /** If its columns are pixels. */
  readonly images?: ImageLayout;
  readonly summary: Summary;
  /** Plain data for the file's metadata. */
  readonly preprocessing: object;
  tensors(): Safetensors['tensors'];
  /** Whether its tensors of two axes or more are all weights, outputs last, which can be saved in fewer bits. */
  readonly isNarrowable?: boolean;
  /** Its `predict`, for use without Thalweg. */
  program?(format: ProgramFormat): Uint8Array;
  sample?(key: Key, count: number, options: Omit<ModelSampleOptions, 'seed'>): Promise<Table>;
  /** The settings that its `sample` has. */
  readonly takes?: readonly SampleSetting[];
  score?(table: Table, options: ScoreOptions): Promise<Float64Array>;
  impute?(table: Table, options: ScoreOptions): Promise<Table>;
  predict?(table: Table, options: ScoreOptions): Promise<Table>;
  evaluate?(table: Table, options: ScoreOptions): Promise<Metrics>;
  explain?(table: Table | undefined, options: ScoreOptions): Promise<Explanation>;
  formula?(table: Table | undefined, options: ScoreOptions): Promise<ModelFormula>;
}

export interface FitContext<S> extends ScoreOptions {
  readonly key: Key;
  readonly settings: S;
  readonly columns: readonly string[] | undefined;
  /** Always given to a kind that is supervised, and never to one that is not. */
  readonly target: string | undefined;
  /** The model whose weights the fit starts from. Given only to a kind with `changeable`. */
  readonly from?: ModelFile;
  /** Given only to a kind with `takesPretrained`. */
  readonly pretrained?: PretrainedDistilBert;
  /** The fit's checkpoints, if it keeps any. `trainModel` sees to these and to the loggers. */
  readonly run?: Run;
  /** Given only if it has several ranks. `trainModel` sees to it. */
  readonly cluster?: Cluster;
  readonly loggers?: readonly Logger[];
  /** If drafts are wanted. A kind with `hasDrafts` gives it a drafter, and passes the result on as `afterStep`. */
  readonly drafts?: (drafter: Drafter) => AfterStep;
  /** `trainModel` waits for it after each step. */
  readonly afterStep?: AfterStep;
}

export interface Kind<S extends Settings = Settings> {
  readonly schema: Schema;
  /** Whether it learns to predict a target column. With `either`, it does so if it is given one. */
  readonly isSupervised: boolean | 'either';
  /** The column that it predicts if none is named, and how data that lacks it can get one. */
  readonly defaultTarget?: { readonly name: string; readonly advice: string };
  /** Whether its fit reads the `pretrained` option. */
  readonly takesPretrained?: boolean;
  /** If a fit can go on from a model of this kind: the `model` settings that it may change. */
  readonly changeable?: readonly string[];
  /** Whether its fit can show drafts. */
  readonly hasDrafts?: boolean;
  fit(table: Table, context: FitContext<S>): Promise<{ estimator: Estimator; history: HistoryRow[] }>;
  restore(file: ModelFile, settings: S): Estimator;
  /** A summary in words, for the report. */
  describe(summary: Summary): { text: string; facts: [name: string, value: string | number][] };
  /** The body of the report, for the table that was fitted. */
  sections(fitted: FitResult, table: Table): Promise<ReportSection[]>;
}
