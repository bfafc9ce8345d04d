import type { Cluster, Owner } from '@thalweg/core';
import type { Column, Precision, Table } from '@thalweg/data';
import type { Figure } from '@thalweg/plot';
import type { ExportFormat } from './export/index.js';
import type { ModelFormula } from './formula/index.js';
import type { ImageLayout } from './images/layout.js';
import type { ModelKind } from './kinds.js';
import type { ModelSettings } from './settings.js';

/** How far a long call has come in its present phase. */
export interface Progress {
  /** `mixture`, `train`, `refine`, `refit`, `normalize` and `anneal` in a fit; and else the name of the call. */
  readonly phase: string;
  readonly done: number;
  readonly total: number;
  readonly loss?: number;
  /** A line on how it is going, to show once. */
  readonly note?: string;
}

/** What every long call takes. */
export interface WatchOptions {
  onProgress?: (progress: Progress) => void;
  /** Stops the call, with the signal's reason as the error. */
  signal?: AbortSignal;
}

/** The options of {@link Model.sample}. */
export interface ModelSampleOptions extends ScoreOptions {
  /** Default 0. */
  seed?: number;
  /** Values, by column name, that every row is to have. The other columns are drawn given these. */
  given?: Given;
  /** For Boltzmann machines and `coupling-flow`. Below 1 the rows are more typical and less varied. Default 1. */
  temperature?: number;
  /** For `flow`, `diffusion`, `text-to-image` and `point-cloud`: how many steps the sampler takes. */
  steps?: number;
  /** For the first three of those. Above 1 the draws follow their condition more closely, and are less varied. */
  guidance?: number;
  /** For `text-to-image`: what to draw. Without one, it draws images of any caption. */
  prompt?: string;
  /** For `text-to-image`: what to steer away from. */
  negativePrompt?: string;
  /** For `text-to-image`, in pixels. Default that of the training images. */
  size?: readonly [height: number, width: number];
  /** For `point-cloud`: how many each shape has. Default that of the largest cloud in the data. */
  points?: number;
  /** Its ranks divide the work. Each calls `sample` alike, and gets the rows that one process draws. */
  cluster?: Cluster;
}

/** What a long call takes if ranks can divide it. */
export type SharedWatchOptions = WatchOptions & { cluster?: Cluster };

/** Values that drawn rows must have, by column. */
export type Given = Readonly<Record<string, number | string>>;

/** What a model can be asked to do. A kind has only some of these. */
export type Capability = 'sample' | 'score' | 'impute' | 'predict' | 'evaluate' | 'explain' | 'formula';

/** Measures of a model on a table, by name. */
export type Metrics = Readonly<Record<string, number>>;

/** The options of every long call of a model. */
export interface ScoreOptions extends WatchOptions {
  /** Hears of what was left out. */
  onNotice?: (message: string) => void;
}

/** Plain facts about a fit. */
export type Summary = Readonly<Record<string, number>>;

/** The mean prediction when every row is given each of the values `x` of one column. Dates are in milliseconds. */
export interface Curve {
  readonly x: readonly number[] | readonly string[];
  /** One for a quantity, and the probability of each for classes. */
  readonly series: readonly { readonly label: string; readonly y: readonly number[] }[];
}

/** Which columns a model leans on, and how. */
export interface Explanation {
  /** How many rows it was measured on. */
  readonly rows: number;
  /** Its type is `category` for any classes. */
  readonly target: Pick<Column, 'name' | 'type'>;
  /** The strongest first. Their attributions add up to 1, and the first 20 have a curve. */
  readonly columns: readonly (Pick<Column, 'name' | 'type'> & {
    readonly attribution: number;
    readonly curve?: Curve;
  })[];
  /** The network, with each edge's curve. */
  readonly diagram: Figure;
}

/** The options of {@link Model.save}. */
export interface SaveOptions {
  /** For `conv-kan`: how the file holds the weights. They are float32 again once loaded. Default `float32`. */
  precision?: Precision;
}

/** What {@link fit} learned. It takes and gives tables, in the data's own columns and units. */
export interface Model extends Owner {
  readonly kind: ModelKind;
  /** The names of the columns that it models, or with a target those that it predicts from. */
  readonly columns: readonly string[];
  /** The column that it predicts, if it is of a kind that does. */
  readonly target: string | undefined;
  /** If it is a model of images: their shape, and how its columns hold them. */
  readonly images: ImageLayout | undefined;
  /** The calls that it answers. The others throw. */
  readonly capabilities: readonly Capability[];
  readonly seed: number;
  /** The settings that decided what it learned. */
  readonly settings: ModelSettings;
  readonly summary: Summary;
  /** Independent rows, in the data's own columns and units. */
  sample(count: number, options?: ModelSampleOptions): Promise<Table>;
  /** The normalised log density of each row, in nats, in the data's units. With gaps, the marginal. */
  score(table: Table, options?: ScoreOptions): Promise<Float64Array>;
  /** The table, with the gaps in the model's columns filled. */
  impute(table: Table, options?: ScoreOptions): Promise<Table>;
  /** A row for each row, with the column `prediction`, and for classes its `probability`. */
  predict(table: Table, options?: ScoreOptions): Promise<Table>;
  /** How well the model does on these rows. `rows` is how many of them counted. */
  evaluate(table: Table, options?: ScoreOptions): Promise<Metrics>;
  /** What a KAN leans on, measured on these rows, or else on those that it keeps. */
  explain(table?: Table, options?: ScoreOptions): Promise<Explanation>;
  /** A short formula for what a KAN predicts, and its own error, from these rows or else from those that it keeps. */
  formula(table?: Table, options?: ScoreOptions): Promise<ModelFormula>;
  /** A safetensors file that `load` reads. */
  save(options?: SaveOptions): Uint8Array;
  /** The file of a program that predicts, or the model in another format that `load` reads. */
  export(format: ExportFormat): Uint8Array;
}

/** The loss and metrics that were logged at one step. */
export interface HistoryRow {
  readonly step: number;
  readonly loss: number;
  readonly [metric: string]: number;
}

/** How a model did on the rows that `data.testSplit` set aside. */
export interface Evaluated {
  readonly rows: Table;
  readonly metrics: Metrics;
  /** With `evaluation.savePredictions`: what `predict` gives for the rows, or else their `log_density`. */
  readonly predictions?: Table;
}

/** A trained model, and the record of its training. */
export interface FitResult {
  readonly evaluation?: Evaluated;
  readonly model: Model;
  readonly history: readonly HistoryRow[];
}
