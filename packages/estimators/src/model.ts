import type { Owner } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { ModelKind } from './kinds.js';
import type { Settings } from './settings.js';

export interface Progress {
  /** `mixture`, `train` and `normalize` in a fit; `sample`; `score`. */
  readonly phase: string;
  readonly done: number;
  readonly total: number;
  readonly loss?: number;
}

/** What every long call takes. */
export interface Watch {
  onProgress?: (progress: Progress) => void;
  /** Stops the call, with the signal's reason as the error. */
  signal?: AbortSignal;
}

export interface SampleOptions extends Watch {
  /** Default 0. */
  seed?: number;
}

export interface ScoreOptions extends Watch {
  /** Hears of what was left out. */
  onNotice?: (message: string) => void;
}

/** Plain facts about a fit. */
export type Summary = Readonly<Record<string, number>>;

export interface Model extends Owner {
  readonly kind: ModelKind;
  /** The names of the columns that it models. */
  readonly columns: readonly string[];
  readonly seed: number;
  readonly settings: Settings;
  readonly summary: Summary;
  /** Independent rows, in the data's own columns and units. */
  sample(count: number, options?: SampleOptions): Promise<Table>;
  /** The normalised log density of each row, in nats, in the data's units. NaN for a row with a gap. */
  score(table: Table, options?: ScoreOptions): Promise<Float64Array>;
  /** A safetensors file that `load` reads. */
  save(): Uint8Array;
}

export interface HistoryRow {
  readonly step: number;
  readonly loss: number;
  readonly [metric: string]: number;
}

export interface Fitted {
  readonly model: Model;
  readonly history: readonly HistoryRow[];
}
