import { anneal, quboFromRbm, rbm, simulatedAnnealer } from '@thalweg/boltzmann';
import { key } from '@thalweg/tensor';
import type { Comparison } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { defineWorkload } from '../workload.js';

const mean = (values: Float32Array): number => values.reduce((sum, x) => sum + x, 0) / values.length;
const variance = (values: Float32Array): number => mean(values.map((x) => (x - mean(values)) ** 2));

/** The same best energy, and a mean that is not above the other's by more than 3 standard errors. */
const asLow: Comparison = (reference, given) => {
  const [best, rival] = [reference, given].map((energies) => Math.min(...energies));
  if (Math.abs(best - rival) > 1e-5 * Math.abs(best)) return `its lowest energy is ${rival}, not ${best}`;
  const error = Math.sqrt((variance(reference) + variance(given)) / given.length);
  const isLower = mean(given) < mean(reference) - 3 * error - 1e-5 * Math.abs(best);
  return isLower ? `its mean energy is ${mean(given)}, well below ${mean(reference)}` : undefined;
};

export default defineWorkload({
  work: 'QUBO of a 64 × 32 RBM, 100 reads of 1,000 sweeps',
  peers: { 'dwave-samplers': 1 },
  settings: { reads: 100, sweeps: 1000 },
  inputs: () => ({
    weights: normalArray(1, [64, 32]),
    visibleBias: normalArray(2, [64]),
    hiddenBias: normalArray(3, [32]),
  }),
  prepare({ weights, visibleBias, hiddenBias }, { reads, sweeps }) {
    using machine = rbm({ key: key(0), visible: visibleBias.size, hidden: hiddenBias.size });
    const qubo = quboFromRbm(machine.withParameters({ weight: weights, visibleBias, hiddenBias }));
    const annealer = simulatedAnnealer({ sweeps });
    let calls = 0;
    return {
      run: async () => ({ energies: (await anneal(annealer, qubo, { key: key(calls++), reads })).energies }),
    };
  },
  agree: { energies: asLow },
});
