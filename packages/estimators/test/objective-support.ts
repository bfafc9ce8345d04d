import { fit } from '../src/index.js';
import { mean } from './support.js';

/** The mean log density of `test` under a fit to `train`. */
export async function heldOutDensity(train, test, model, training) {
  using fitted = (await fit(train, { settings: { model, training } })).model;
  return mean(await fitted.score(test));
}

/** Leaves the mixture as it is. */
export const untrained = { steps: 1, optimizer: { learningRate: 1e-9 } };
