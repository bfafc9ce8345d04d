import type * as tf from '@tensorflow/tfjs-core';
import { owner } from '@thalweg/core';
import { type Table, tableFromColumns } from '@thalweg/data';
import { key } from '@thalweg/tensor';
import type { Estimator } from '../kind.js';
import type { Metrics, ScoreOptions, Summary } from '../model.js';
import { range } from '../numeric/rows.js';
import { densityMetrics } from '../rbm/evaluate.js';
import { chainsOf, sampleTable } from '../rbm/sample.js';
import { noticeLogZ, scoreTable } from '../rbm/score.js';
import { classification } from '../supervised/classification.js';
import { answeredRows } from '../supervised/estimator.js';
import { createClassifier } from './classify.js';
import { type FittedNetwork, type Label, type TableNetwork, tensorsOf } from './model.js';
import { beliefDraws, rowCoding } from './sample.js';
import type { BeliefSettings } from './settings.js';

function classifying(model: TableNetwork, label: Label): Pick<Estimator, 'target' | 'predict' | 'evaluate'> {
  const task = classification(label);
  const { outputsOf, metrics } = createClassifier(model, label);
  return {
    target: label.name,
    predict: async (table, options) =>
      tableFromColumns(task.predictions(await outputsOf('predict', table, range(table.rowCount), options))),
    async evaluate(table, options) {
      const { rows, answers } = answeredRows(task, label.name, table, options.onNotice);
      return { rows: rows.length, ...metrics(await outputsOf('evaluate', table, rows, options), answers) };
    },
  };
}

/** It takes over the network, and disposes it. */
export function beliefEstimator(model: FittedNetwork, summary: Summary, settings: BeliefSettings): Estimator {
  const { coding, label, network, anchors } = model;
  const { boundDraws: draws } = settings.model;
  const isBound = network.layers.length > 0;
  const logProb = (v: tf.Tensor): tf.Tensor =>
    network.logLikelihoodBound(key(0), v, { logZ: summary.logZ, draws });
  const score = async (table: Table, options: ScoreOptions, caller?: string): Promise<Float64Array> => {
    const scores = await scoreTable({ coding, rows: summary.rows, logProb }, table, options, caller);
    if (isBound) {
      options.onNotice?.(
        `A belief network's score is a lower bound on the log density, on average, from ${draws} draws of its hidden layers for each row.`,
      );
    }
    noticeLogZ(summary, options.onNotice);
    return scores;
  };
  const evaluate = async (table: Table, options: ScoreOptions): Promise<Metrics> =>
    densityMetrics(
      { ...model, machine: network, summary },
      table,
      await score(table, options, 'evaluate'),
      options,
    );

  const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
    columns: coding.layout.fields.map(({ name }) => name),
    summary,
    preprocessing: { ...coding.preprocessing, ...(label && { target: label }) },
    tensors: () => tensorsOf(model),
    takes: ['temperature'],
    sample: (source, count, options) =>
      sampleTable(
        rowCoding(model),
        beliefDraws(network, { ...chainsOf(settings, options.temperature), anchors }),
        source,
        count,
        options,
      ),
    score,
    ...(label ? classifying(model, label) : { evaluate }),
  };
  return owner(estimator, () => network.dispose());
}
