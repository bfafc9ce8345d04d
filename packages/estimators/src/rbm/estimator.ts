import * as tf from '@tensorflow/tfjs-core';
import { type Rbm, rbm } from '@thalweg/boltzmann';
import { owner } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { compile, key } from '@thalweg/tensor';
import type { Estimator } from '../kind.js';
import type { Metrics, ScoreOptions, Summary } from '../model.js';
import type { ModelFile } from '../model-file.js';
import { type Coding, readCoding } from './coding.js';
import { densityMetrics } from './evaluate.js';
import { chainsOf, gibbsDraws, sampleTable } from './sample.js';
import { noticeLogZ, scoreTable } from './score.js';
import type { RbmSettings } from './settings.js';

export interface TableRbm {
  readonly coding: Coding;
  readonly machine: Rbm;
  /** The means of the visible units in the training rows. */
  readonly means: Float32Array;
  /** A hidden state for each of some training rows. Chains that start there are in each mode as often as the data is. */
  readonly anchors: Float32Array;
  readonly summary: Summary;
}

/** It takes over the machine, and disposes it. */
export function rbmEstimator(model: TableRbm, settings: RbmSettings): Estimator {
  const { coding, machine, means, anchors, summary } = model;
  const density = {
    coding,
    rows: summary.rows,
    logProb: compile((v: tf.Tensor) => tf.sub(-summary.logZ, machine.freeEnergy(v))),
  };
  const score = async (table: Table, options: ScoreOptions, caller?: string): Promise<Float64Array> => {
    const scores = await scoreTable(density, table, options, caller);
    noticeLogZ(summary, options.onNotice);
    return scores;
  };
  const evaluate = async (table: Table, options: ScoreOptions): Promise<Metrics> =>
    densityMetrics(model, table, await score(table, options, 'evaluate'), options);

  const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
    columns: coding.layout.fields.map(({ name }) => name),
    summary,
    preprocessing: coding.preprocessing,
    tensors: () => ({
      means: { shape: [means.length], values: means },
      anchors: { shape: [anchors.length / machine.hidden.size, machine.hidden.size], values: anchors },
      ...Object.fromEntries(
        Object.entries(machine.parameters).map(([name, x]) => [
          name,
          { shape: x.shape, values: x.dataSync() as Float32Array },
        ]),
      ),
    }),
    takes: ['temperature'],
    sample: (source, count, options) =>
      sampleTable(
        coding,
        gibbsDraws(machine, { ...chainsOf(settings, options.temperature), anchors }),
        source,
        count,
        options,
      ),
    score,
    evaluate,
  };
  return owner(estimator, () => machine.dispose());
}

export function readTableRbm(file: ModelFile): TableRbm {
  const { summary } = file;
  const missing = ['rows', 'hiddenUnits', 'logZ', 'logZError', 'isLogZReliable'].find(
    (name) => summary[name] === undefined,
  );
  if (missing) throw file.damaged(`its summary has no ${missing}`);
  const coding = readCoding(file);
  const means = Float32Array.from(file.tensor('means', [coding.units.size]));
  const anchors = Float32Array.from(
    file.tensor('anchors', [file.shapes.anchors?.[0] || 1, summary.hiddenUnits]),
  );
  // Before a machine of that size is made.
  file.tensor('weight', [coding.units.size, summary.hiddenUnits]);
  const machine = rbm({ key: key(0), visible: coding.units, hidden: summary.hiddenUnits });
  try {
    for (const [name, variable] of Object.entries(machine.parameters))
      tf.tidy(() =>
        variable.assign(tf.tensor(Float32Array.from(file.tensor(name, variable.shape)), variable.shape)),
      );
  } catch (error) {
    machine.dispose();
    throw error;
  }
  return { coding, machine, means, anchors, summary };
}
