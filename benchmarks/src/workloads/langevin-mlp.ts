import { langevin } from '@thalweg/samplers';
import { close, sameStatistics } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { runChains } from '../chains.js';
import { mlp, mlpWeights } from '../energies.js';
import { defineWorkload } from '../workload.js';

export default defineWorkload({
  work: '2-128-128-128-1 SiLU, 256 chains, 20 steps',
  peers: { torchebm: 1.5, jax: 1, 'tfjs-wasm': 4, 'jax-js': null },
  settings: { steps: 20, stepSize: 1e-2, noiseScale: 1 },
  inputs: () => ({ initial: normalArray(1, [256, 2]), ...mlpWeights([2, 128, 128, 128, 1]) }),
  prepare: ({ initial, ...weights }, { steps, ...options }) =>
    runChains(langevin(mlp(weights), options), initial, steps),
  agree: { samples: sameStatistics({ from: 'initial' }) },
  variants: {
    'noise-free': { settings: { noiseScale: 0 }, agree: { samples: close(1e-4, { from: 'initial' }) } },
  },
});
