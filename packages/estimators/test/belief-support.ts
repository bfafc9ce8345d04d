import { tableFromRecords } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { noise } from './support.js';

await init();
const e = noise(0, 400);

/** Two clusters, far from 0 and of unlike scales. A quarter of the rows are "high". */
export const records = Array.from({ length: 200 }, (_, i) => {
  const isHigh = i % 4 === 0;
  return {
    x: 1000 + 100 * (4 * isHigh + e[i]),
    kind: isHigh ? 'high' : 'low',
    y: (4 * isHigh + e[200 + i]) / 1000,
  };
});
export const table = tableFromRecords(records);
export const small = (training = {}, model = {}) => ({
  model: { hiddenDims: [8, 8], annealingSteps: 10, samplingSteps: 20, ...model },
  training: { steps: 12, sampler: 'persistent', optimizer: { learningRate: 0.03 }, ...training },
});
