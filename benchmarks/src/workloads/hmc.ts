import { hmc } from '@thalweg/samplers';
import { sameStatistics } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { runChains } from '../chains.js';
import { doubleWell } from '../energies.js';
import { defineWorkload } from '../workload.js';

const agree = { samples: sameStatistics({ from: 'initial' }) };

export default defineWorkload({
  work: 'double well, 256 chains × 32 dimensions, 100 transitions of 10 leapfrog steps',
  peers: { torchebm: 5, blackjax: 1 },
  settings: { height: 2, steps: 100, stepSize: 0.05, leapfrogSteps: 10 },
  inputs: () => ({ initial: normalArray(1, [256, 32]) }),
  prepare: ({ initial }, { height, steps, ...options }) =>
    runChains(hmc(doubleWell(height), options), initial, steps),
  agree,
  // A long run forgets the length of its paths, and one transition shows it.
  variants: { 'one-transition': { settings: { steps: 1 }, agree } },
});
