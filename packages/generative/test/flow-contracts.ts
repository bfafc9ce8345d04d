import * as tf from '@tensorflow/tfjs-core';
import { generativeModelContract } from '@thalweg/contracts';
import { euler } from '@thalweg/integrators';
import { mlp } from '@thalweg/layers';
import { key, normal } from '@thalweg/tensor';
import {
  ddpm,
  diffusion,
  energyMatching,
  equilibriumMatching,
  flowMatching,
  follmer,
  odeSampler,
  optimalTransportPairing,
  sdeSampler,
  timeMlp,
} from '../src/index.js';

export const shape = [2];
export const small = (options = {}) =>
  timeMlp({ key: key(0), features: 2, hidden: [4], frequencies: 1, ...options });
export const timeless = (outputs) => mlp({ key: key(0), inputs: 2, hidden: [4], outputs });
export const labels = (...values) => ({ condition: tf.tensor1d(values, 'int32') });

/** The contract of a model that takes only two steps. */
function contractOf(make, { conditioning = undefined, options = { steps: 2 } } = {}) {
  const brief = () => {
    const { generate, logProb, ...model } = make();
    return {
      ...model,
      generate: (from, count, given) => generate(from, count, given, options),
      logProb: logProb && ((x, given) => logProb(x, given, { solver: euler, steps: 2 })),
    };
  };
  return generativeModelContract(brief, shape, conditioning);
}

export const CONTRACTS = {
  flowMatching: contractOf(
    () =>
      flowMatching({
        network: small({ classes: 3 }),
        shape,
        classes: 2,
        conditionDropout: 0.5,
        pairing: optimalTransportPairing(),
      }),
    {
      conditioning: (rows) => labels(...Array.from({ length: rows }, (_, i) => i % 2)),
      options: { guidance: 2, sampler: odeSampler({ solver: euler, steps: 2 }) },
    },
  ),
  diffusion: contractOf(() => diffusion({ network: small(), shape }), {
    options: { sampler: sdeSampler({ steps: 2 }) },
  }),
  ddpm: contractOf(() => ddpm({ network: small(), shape, timesteps: 30 }), { options: {} }),
  follmer: contractOf(
    () => follmer({ network: small({ conditions: 2 }), shape, start: ({ condition }) => condition }),
    {
      conditioning: (rows) => ({ condition: normal(key(7), [rows, 2]) }),
    },
  ),
  equilibriumMatching: contractOf(() => equilibriumMatching({ network: timeless(2), shape, energy: 'dot' })),
  energyMatching: contractOf(() =>
    energyMatching({ network: timeless(1), shape, contrast: { steps: 2, limit: 10 } }),
  ),
};
