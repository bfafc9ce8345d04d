import type { Key, Owner } from '@thalweg/core';
import type { Safetensors, Table } from '@thalweg/data';
import type { HistoryRow, ScoreOptions, Summary, Watch } from './model.js';
import type { ModelFile } from './model-file.js';
import type { Schema, Settings } from './settings.js';

/** What a kind has learned. `assemble` adds the checks and the file format that all kinds share. */
export interface Estimator extends Owner {
  readonly columns: readonly string[];
  readonly summary: Summary;
  /** Plain data for the file's metadata. */
  readonly preprocessing: object;
  tensors(): Safetensors['tensors'];
  sample(key: Key, count: number, watch: Watch): Promise<Table>;
  score(table: Table, options: ScoreOptions): Promise<Float64Array>;
}

export interface FitContext<S> extends ScoreOptions {
  readonly key: Key;
  readonly settings: S;
  readonly columns: readonly string[] | undefined;
}

export interface Kind<S extends Settings = Settings> {
  readonly schema: Schema;
  fit(table: Table, context: FitContext<S>): Promise<{ estimator: Estimator; history: HistoryRow[] }>;
  restore(file: ModelFile, settings: S): Estimator;
  /** A summary in words, for the report. */
  describe(summary: Summary): { text: string; facts: [name: string, value: string | number][] };
}
