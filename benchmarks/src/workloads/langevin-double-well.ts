import { langevin } from '@thalweg/samplers';
import { close, sameStatistics } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { runChains } from '../chains.js';
import { doubleWell } from '../energies.js';
import { defineWorkload } from '../workload.js';

export default defineWorkload({
  work: '1024 chains × 32 dimensions, 100 steps',
  peers: { torchebm: 5, jax: 1.5, 'tfjs-wasm': 4, 'jax-js': null },
  settings: { height: 2, steps: 100, stepSize: 1e-3, noiseScale: 1 },
  inputs: () => ({ initial: normalArray(1, [1024, 32]) }),
  prepare: ({ initial }, { height, steps, ...options }) =>
    runChains(langevin(doubleWell(height), options), initial, steps),
  agree: { samples: sameStatistics({ from: 'initial' }) },
  variants: {
    'noise-free': { settings: { noiseScale: 0 }, agree: { samples: close(1e-4, { from: 'initial' }) } },
  },
});
