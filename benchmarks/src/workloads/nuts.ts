// The data are those of Rubin (1981).
import { bulkEss, mcse, nuts, sample } from '@thalweg/samplers';
import { key } from '@thalweg/tensor';
import type { Comparison } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { eightSchools } from '../eight-schools.js';
import { defineWorkload } from '../workload.js';

const [CHAINS, PARAMETERS] = [4, 10];

/** One parameter's draws, chain by chain, from `[chains, draws, parameters]`. */
function chainsOf(values: Float32Array, parameter: number, power = 1): number[][] {
  const length = values.length / CHAINS / PARAMETERS;
  return Array.from({ length: CHAINS }, (_, chain) =>
    Array.from({ length }, (_, draw) => values[(chain * length + draw) * PARAMETERS + parameter] ** power),
  );
}

/** Two moments of each parameter are within 4.5 standard errors, which allow for autocorrelation. */
const samePosterior: Comparison = (reference, given) => {
  for (let parameter = 0; parameter < PARAMETERS; parameter++) {
    for (const power of [1, 2]) {
      const sides = [reference, given].map((values) => chainsOf(values, parameter, power));
      const [a, b] = sides.map((chains) => chains.flat().reduce((sum, x, _, all) => sum + x / all.length, 0));
      const errors = Math.abs(a - b) / Math.hypot(...sides.flatMap((chains) => mcse(chains)));
      if (errors <= 4.5) continue;
      return `moment ${power} of parameter ${parameter} differs by ${errors.toFixed(1)} standard errors`;
    }
  }
  return undefined;
};

export default defineWorkload({
  work: 'eight schools, 4 chains, 1,000 steps of warm-up and 1,000 draws; the least bulk ESS per second',
  peers: { blackjax: 3 },
  settings: { warmup: 1000, steps: 1000 },
  testSettings: { warmup: 0, steps: 10 },
  inputs: () => ({
    initial: normalArray(1, [CHAINS, PARAMETERS]),
    y: { values: Float32Array.of(28, 8, -3, 7, -1, 1, 18, 12), shape: [8] },
    sigma: { values: Float32Array.of(15, 10, 16, 11, 9, 11, 10, 18), shape: [8] },
  }),
  prepare({ initial, y, sigma }, lengths) {
    const sampler = nuts(eightSchools(y, sigma));
    let seed = 0;
    return {
      run: () => ({
        draws: sample(sampler, {
          key: key(seed++),
          initial,
          ...lengths,
          trajectory: true,
        }).trajectory.dataSync(),
      }),
    };
  },
  agree: { draws: samePosterior },
  effectiveSize: ({ draws }) =>
    Math.min(...Array.from({ length: PARAMETERS }, (_, i) => bulkEss(chainsOf(draws.values, i))[0])),
});
