import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { type Kan, type PruneOptions, prune } from '@thalweg/kan';
import { countParameters } from '@thalweg/layers';
import { scoped } from '@thalweg/tensor';
import { assemble } from '../assemble.js';
import { requireListeners, requireTable } from '../checks.js';
import type { Model, ScoreOptions, Summary } from '../model.js';
import { readModelFile } from '../model-file.js';
import { readEncoding } from '../supervised/restore.js';
import { kanEstimator, rowsToMeasure } from './estimator.js';
import { readExamples } from './examples.js';
import { inputsOf, MOST_ROWS, withTensor } from './explain.js';
import { readKan } from './file.js';

/** The options of {@link pruneModel}. */
export interface PruneModelOptions
  extends Pick<PruneOptions, 'edges' | 'nodes' | 'inputs'>,
    Omit<ScoreOptions, 'onProgress'> {
  /** The rows to measure attributions on. Default those that the model keeps. */
  table?: Table;
}

const CALLER = 'pruneModel';

/** The measures on validation rows were those of the whole network. */
function summaryOf(network: Kan, before: Summary): Summary {
  const kept = Object.entries(before).filter(([name]) => !/^validation(?!Rows)/.test(name));
  const live = network.layers.map(({ parameters }) => scoped(() => tf.sum(parameters.mask).dataSync()[0]));
  const edges = live.reduce((sum, count) => sum + count);
  return { ...Object.fromEntries(kept), parameters: countParameters(network), edges };
}

/** A new `kan` or `qkan` without the parts of low attribution, as `prune` of `@thalweg/kan` cuts them. */
export async function pruneModel(model: Model, options: PruneModelOptions = {}): Promise<Model> {
  const { table, edges, nodes, inputs, onNotice, signal, ...rest } = options;
  requireNoOtherOptions(CALLER, rest);
  if (model?.kind !== 'kan' && model?.kind !== 'qkan')
    throw new ThalwegError(
      `${CALLER}: it takes a model of kind kan or qkan, got ${model?.kind}. Fit one of those.`,
    );
  if (table !== undefined) requireTable(CALLER, table);
  requireListeners(CALLER, options);

  const file = readModelFile(model.save(), CALLER);
  const encoding = readEncoding(file);
  const examples = readExamples(file, encoding);
  const rows = inputsOf(CALLER, encoding, rowsToMeasure(CALLER, table, examples), MOST_ROWS, { onNotice });
  using whole = readKan(file);
  const network = await withTensor(whole, rows, (x) => prune(whole, x, { edges, nodes, inputs, signal }));
  const { kind, seed, settings, summary } = model;
  const estimator = kanEstimator({ ...encoding, examples, network, summary: summaryOf(network, summary) });
  return assemble(estimator, { kind, seed, settings });
}
