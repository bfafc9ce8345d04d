import type { Table } from '@thalweg/data';
import type { Kan } from '@thalweg/kan';
import type { Estimator } from '../kind.js';
import type { Summary } from '../model.js';
import { type Encoding, supervisedEstimator } from '../supervised/estimator.js';
import { createPredictor } from '../supervised/predictor.js';
import { exampleTensors } from './file.js';

export interface KanModel extends Encoding {
  /** From the encoded inputs to the scaled target, or to logits. */
  readonly network: Kan;
  /** Some of the fitted rows: a column for each feature, and lastly the target's. */
  readonly examples: Table;
  readonly summary: Summary;
}

/** It takes over the network, and disposes it. */
export function kanEstimator(model: KanModel): Estimator {
  const { features, target, network, examples, summary } = model;
  const base = supervisedEstimator({
    features,
    target,
    summary,
    predictor: createPredictor(network, network),
  });
  return {
    ...base,
    preprocessing: { ...base.preprocessing, network: network.description },
    tensors: () => ({ ...base.tensors(), ...exampleTensors(model, examples) }),
  };
}
