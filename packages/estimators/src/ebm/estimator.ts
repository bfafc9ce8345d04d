import { owner } from '@thalweg/core';
import type { Safetensors } from '@thalweg/data';
import type { Estimator } from '../kind.js';
import { mixtureTensors } from '../mixture/file.js';
import type { Ebm } from './ebm.js';
import { evaluate } from './evaluate.js';
import { impute } from './impute.js';
import { sample } from './sample.js';
import { score } from './score.js';

function tensors({ layout, correlation, mixture, correction }: Ebm): Safetensors['tensors'] {
  const width = layout.measures.length;
  const weights = Object.entries(correction.weights()).map(([path, tensor]) => [`network.${path}`, tensor]);
  return {
    correlation: { shape: [width, width], values: correlation },
    ...mixtureTensors(mixture),
    ...Object.fromEntries(weights),
  };
}

/** It takes over the correction, and disposes it. */
export function ebmEstimator(ebm: Ebm): Estimator {
  const { fields } = ebm.layout;
  const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
    columns: fields.map(({ name }) => name),
    summary: ebm.summary,
    preprocessing: { fields },
    tensors: () => tensors(ebm),
    sample: (key, count, options) => sample(ebm, key, count, options),
    score: (table, options) => score(ebm, table, options),
    impute: (table, options) => impute(ebm, table, options),
    evaluate: (table, options) => evaluate(ebm, table, options),
  };
  return owner(estimator, () => ebm.correction.dispose());
}
