import { objectiveContract } from '@thalweg/contracts';
import { langevin, mala } from '@thalweg/samplers';
import { init, key } from '@thalweg/tensor';
import { describe, test } from 'vitest';
import {
  contrastiveDivergence,
  denoisingScoreMatching,
  exactScoreMatching,
  gaussian,
  mlpEnergy,
  noiseContrastiveEstimation,
  slicedScoreMatching,
} from '../../src/index.js';

await init({ threads: 1 });

const contrastive = (makeSampler) => (energy, options) =>
  contrastiveDivergence(energy, { sampler: makeSampler(energy), steps: 3, ...options });

describe.each([
  ['contrastive divergence', contrastive(langevin), {}],
  ['persistent and tuning', contrastive(mala), { persistent: true, chains: 11, adapt: true }],
  [
    'replayed',
    contrastive(langevin),
    { persistent: true, bufferSize: 20, warmup: 2, jitter: 0.1, lossLimit: 9 },
  ],
  ['exact score matching', exactScoreMatching, {}],
  ['sliced', slicedScoreMatching, { projections: 2, regularization: 0.1 }],
  ['denoising', denoisingScoreMatching, { noiseScale: [0.1, 1] }],
  ['noise contrast', noiseContrastiveEstimation, { noise: gaussian({ mean: [0, 0] }), noiseRatio: 1.5 }],
])('%s', (_, makeObjective, options) => {
  const make = () => {
    const energy = mlpEnergy({ key: key(0), inputs: 2, hidden: [8] });
    return {
      objective: makeObjective(energy, options),
      parameters: energy.parameters,
      dispose: energy.dispose,
    };
  };
  test.each(objectiveContract(make, [8, 2]))('%s', (_, check) => check());
});
