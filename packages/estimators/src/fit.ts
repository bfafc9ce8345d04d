import { type Cluster, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { findColumn, type Table } from '@thalweg/data';
import type { PretrainedDistilBert } from '@thalweg/generative/text';
import { foldIn, key } from '@thalweg/tensor';
import { ensureInit } from '@thalweg/tensor/internal';
import { assemble } from './assemble.js';
import { must, requireListeners, requireSeed, requireTable } from './checks.js';
import { type Draft, draftsFor } from './draft.js';
import { requireSameModel, requireStart, settingsOver } from './from.js';
import type { Estimator } from './kind.js';
import { defaultKind, kinds, type ModelKind, modelKinds } from './kinds.js';
import type { FitResult, Model, ScoreOptions } from './model.js';
import { readModelFile } from './model-file.js';
import { ofSeveral } from './ranks.js';
import { modelSettings, resolveSettings } from './resolve-settings.js';
import type { PartialSettings } from './settings.js';
import { evaluateTestRows, splitTestRows } from './test-rows.js';
import { sha256 } from './training/identity.js';
import { inSession, type RecordOptions } from './training/session.js';

/** The options of {@link fit}. */
export interface FitOptions extends ScoreOptions, RecordOptions {
  /** Default `kan` with a target, and `ebm` without. */
  kind?: ModelKind;
  /** The columns to model, or to predict from. Default all that can be used. */
  columns?: readonly string[];
  /** The column to predict. For `conv-kan` the default is `label`. */
  target?: string;
  /** A model to go on training. Its kind, target, columns, seed and `model` settings are the defaults. It is not changed. */
  from?: Model;
  /** For `text-to-image` with `model.textEncoder: distilbert`: what `readDistilBert` gives. */
  pretrained?: PretrainedDistilBert;
  /** Default 0. */
  seed?: number;
  settings?: PartialSettings;
  /** Its ranks fit one model together. Each calls `fit` alike, and gets that model. Only rank 0 uses checkpoints and loggers. */
  cluster?: Cluster;
  /** For `ebm`, `kan` and `qkan`: sees the model after each step of training, which waits for its promise. */
  onDraft?: (draft: Draft) => unknown;
}

/** Apart from the keys that a kind splits off. */
const TEST_ROWS_KEY = 0x7e57;

const requireNames = must(
  'a list of one name or more',
  (names) => Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === 'string'),
);

function requireTargetFor(kind: ModelKind, target: string | undefined): void {
  if (target !== undefined && typeof target !== 'string')
    throw new ThalwegError(`fit: target must be the name of a column, got ${String(target)}.`);
  const { isSupervised, defaultTarget } = kinds[kind];
  if (isSupervised === 'either' || isSupervised === (target !== undefined)) return;
  if (defaultTarget) {
    throw new ThalwegError(
      `fit: ${kind} predicts the column "${defaultTarget.name}", and the data has none. ` +
        `${defaultTarget.advice}, or name another column with the target option.`,
    );
  }
  const supervised = modelKinds.filter((name) => kinds[name].isSupervised).join(' or ');
  throw new ThalwegError(
    target === undefined
      ? `fit: ${kind} predicts a column, and none was named. Name it with the target option.`
      : `fit: ${kind} models whole rows, and takes no target. Drop the target option, or choose the kind ${supervised}.`,
  );
}

function requireDrafts(kind: ModelKind, onDraft: unknown): void {
  requireFunction('fit', { onDraft });
  if (kinds[kind].hasDrafts) return;
  const able = modelKinds.filter((name) => kinds[name].hasDrafts).join(', ');
  throw new ThalwegError(`fit: onDraft is for the kinds ${able}, not ${kind}. Use onProgress.`);
}

function requireTakesPretrained(kind: ModelKind): void {
  if (kinds[kind].takesPretrained) return;
  const takers = modelKinds.filter((name) => kinds[name].takesPretrained).join(' or ');
  throw new ThalwegError(`fit: pretrained is for the kind ${takers}, not ${kind}. Leave it out.`);
}

/** Learns a model of a table's rows. The same table, settings and seed give the same model. */
export async function fit(table: Table, options: FitOptions = {}): Promise<FitResult> {
  if (options.from !== undefined) requireStart(options.from);
  const {
    from: start,
    target: named = start?.target,
    kind = start?.kind ?? defaultKind(named),
    columns,
    seed = start?.seed ?? 0,
    settings: given,
    pretrained,
    cluster,
    checkpoints,
    memo,
    loggers,
    onDraft,
    onProgress,
    onNotice,
    signal,
    ...rest
  } = options;
  requireNoOtherOptions('fit', rest);
  requireTable('fit', table);
  requireOneOf(modelKinds)('fit', { kind });
  const { defaultTarget } = kinds[kind];
  const target = named ?? (defaultTarget && findColumn(table, defaultTarget.name)?.name);
  requireTargetFor(kind, target);
  requireSeed('fit', { seed });
  if (pretrained !== undefined) requireTakesPretrained(kind);
  if (columns !== undefined) requireNames('fit', { columns });
  requireListeners('fit', options);
  if (onDraft !== undefined) requireDrafts(kind, onDraft);
  if (start) requireSameModel(start, { kind, target, columns });
  const settings = resolveSettings(
    'fit',
    kinds[kind].schema,
    start ? settingsOver(start, given) : given,
    onNotice,
  );
  if (start)
    requireSameModel(start, { kind, target, columns }, modelSettings(kinds[kind].schema, settings).model);
  const saved = start?.save();
  const from = saved && readModelFile(saved, 'fit');
  await ensureInit();
  const { seen, unseen } = splitTestRows(table, foldIn(key(seed), TEST_ROWS_KEY), settings);
  const modelOf = (estimator: Estimator): Model =>
    assemble(estimator, { kind, seed, settings: modelSettings(kinds[kind].schema, settings) });
  const context = {
    drafts: onDraft && draftsFor(onDraft, modelOf),
    key: key(seed),
    settings,
    columns,
    target,
    from,
    pretrained,
    cluster: ofSeveral('fit', cluster),
    onProgress,
    onNotice,
    signal,
  };
  const { estimator, history } = await inSession(
    { table, kind, seed, from: saved && (await sha256(saved.slice())), schema: kinds[kind].schema },
    context,
    { checkpoints, memo, loggers },
    (session) => kinds[kind].fit(seen, session),
  );
  const model = modelOf(estimator);
  if (!unseen) return { model, history };
  const evaluation = await evaluateTestRows(model, unseen, settings.evaluation, { onNotice, signal });
  return { model, history, evaluation };
}
