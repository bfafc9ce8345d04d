import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { Kan } from '@thalweg/kan';
import { findFormula } from '../formula/index.js';
import type { Estimator } from '../kind.js';
import type { Summary } from '../model.js';
import { type Encoding, supervisedEstimator } from '../supervised/estimator.js';
import { createPredictor } from '../supervised/predictor.js';
import { exampleTensors } from './examples.js';
import { attributions, explain } from './explain.js';

export interface KanModel extends Encoding {
  /** From the encoded inputs to the scaled target, or to logits. */
  readonly network: Kan;
  /** Some of the fitted rows: a column for each feature, and lastly the target's. */
  readonly examples: Table;
  readonly summary: Summary;
}

/** The table that was given, or else the rows that the model keeps. */
export function rowsToMeasure(caller: string, table: Table | undefined, examples: Table): Table {
  if (table || examples.rowCount > 0) return table ?? examples;
  throw new ThalwegError(`${caller}: the model keeps no rows, since model.examples was 0. Give it a table.`);
}

/** It takes over the network, and disposes it. */
export function kanEstimator({ examples, ...parts }: KanModel): Estimator {
  const model = { ...parts, predictor: createPredictor(parts.network, parts.network) };
  const base = supervisedEstimator(model);
  return {
    ...base,
    preprocessing: { ...base.preprocessing, network: model.network.description },
    tensors: () => ({ ...base.tensors(), ...exampleTensors(model, examples) }),
    explain: (table, options) => explain(model, rowsToMeasure('explain', table, examples), options),
    async formula(given, options) {
      const table = rowsToMeasure('formula', given, examples);
      return findFormula(model, table, await attributions('formula', model, table, options), options);
    },
  };
}
